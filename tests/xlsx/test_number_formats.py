import csv

from popfit.xlsx.book import Book
from popfit.xlsx.number_formats import as_shown
from popfit.xlsx.sheet import Cell
from popfit.xlsx.styles import look_of_format
from tests.support.workbooks import plain_book, saved

NUMBERS = [0, 7, 0.256, 0.5, 2.675, 1234.5, -1234.567, 45580, 3_075_551_234]
NUMBER_FORMATS = [
    *("General", "@", "0", "000", "0.00", "#,##0", "#,##0.0#", "0%", "0.0%", "+0%;-0%;0%"),
    *('"$"#,##0.00', r"\$#,##0_);[Red]\(\$#,##0\)", "[$€-407] #,##0.00", "#,##0.00 [$€-1]"),
    *('_("$"* #,##0_);_("$"* (#,##0);_("$"* "-"_);_(@_)', '0 "tags"', r'0":100"', '0.0,"K"'),
    *(
        '#,##0;-#,##0;"none"',
        "0.00E+00",
        'General" ac"',
        '[>=1000]#,##0,"k";[<0]-0.0;0.0',
        "000-0000",
    ),
]
DATES = [45580, 45292.53125, 45657.02]
DATE_FORMATS = [
    *("mmm d", "mmm. d", "d-mmm", "d-mmm-yy", "mmm-yy", "m/d", "mm/dd/yy", "yyyy-mm-dd", "mmmmm"),
    *(r"[$-409]mmmm\ d\,\ yyyy;@", "ddd, mmm d", 'dddd "the" d', "h:mm AM/PM", "m/d/yy h:mm"),
    *("hh:mm:ss", "[h]:mm", "mm:ss"),
]


def test_libreoffice_shows_the_same(tmp_path, libreoffice):
    cases = [(value, code) for value in NUMBERS for code in NUMBER_FORMATS]
    cases += [(value, code) for value in DATES for code in DATE_FORMATS]
    cases += [(value, code) for value in (0.5, 2.25, 7) for code in ("# ?/?", "# ?/4")]
    book = plain_book([[value, "."] for value, _ in cases], "Shown")
    for row, (_, code) in enumerate(cases, 1):
        book["Shown"].cell(row, 1).number_format = code
    path = saved(book, tmp_path / "formats.xlsx")
    [table] = libreoffice(path, to="csv:Text - txt - csv (StarCalc):44,34,76,1,,1033")
    theirs = [row[0] for row in csv.reader(table.read_text(encoding="utf-8").splitlines())]
    ours = [as_shown(row[0], False) for row in Book.open(path).sheet("Shown").rows.values()]
    compared = zip(cases, ours, theirs, strict=True)
    assert [each for each in compared if each[1].replace(" ", "") != each[2].replace(" ", "")] == []


def test_excels_short_date_and_dates_from_1904(tmp_path):
    book = plain_book([[45580], [True]], "Shown")
    book["Shown"]["A1"].number_format = "mm-dd-yy"
    date, truth = Book.open(saved(book, tmp_path / "a.xlsx")).sheet("Shown")
    assert [as_shown(date, False), as_shown(date, True)] == ["10/15/2024", "10/16/2028"]
    assert as_shown(truth, False) == "TRUE"


def test_a_number_that_is_no_date_is_still_printed():
    cells = [Cell("", 1, 1, value, look=look_of_format("mmm d")) for value in (-5.0, 1e10)]
    assert [as_shown(cell, False) for cell in cells] == ["-5", "10000000000"]
