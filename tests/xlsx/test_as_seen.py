"""What popfit reads is what the biologist sees in Excel."""

import re
import zipfile

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

import popfit
from tests.support.control import STRUCK, control, notices, read
from tests.support.workbooks import parts_of, plain_book, repacked, saved

SHEET = "xl/worksheets/sheet1.xml"
SCENARIOS = ["Scenario", "Year", "Class", "Harvest"]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    inputs = read(control(), tmp_path_factory.mktemp("clean"))
    assert not inputs.warnings
    return inputs.digest


def merged(book, folder, *areas, part=SHEET):
    """Unlike openpyxl's merging, this leaves the covered values in the file."""
    listing = "".join(f'<mergeCell ref="{area}"/>' for area in areas)
    end = f"</sheetData><mergeCells>{listing}</mergeCells>".encode()
    path = saved(book, folder / "a.xlsx")
    return popfit.read(repacked(path, {part: lambda xml: xml.replace(b"</sheetData>", end)}))


def test_a_value_under_a_merged_cell_is_neither_read_nor_linked(tmp_path, clean):
    inputs = merged(control({"V19": 20000, "W19": 100}), tmp_path, "V18:V19", "W18:W19")
    assert inputs.digest == clean
    assert "V19" not in inputs.data.links["abundance", 2023]
    assert [w.cell for w in inputs.warnings] == ["DataInput!V18", "DataInput!W18"]


def test_merges_that_change_nothing_get_no_warning(tmp_path, clean):
    inputs = merged(control(), tmp_path, "N11:N20", "B9:G9", "H9:M9", "A9:A10", "E3:G3", "B3:C3")
    assert (inputs.digest, inputs.warnings) == (clean, ())


def test_one_figure_merged_over_two_classes_is_named(tmp_path):
    warnings = merged(control(), tmp_path, "K12:L12").warnings
    assert ("merged-figure", "DataInput!K12") in [(w.code, w.cell) for w in warnings]


def test_a_merged_label_or_year_holds_for_its_range(tmp_path):
    rows = [SCENARIOS, ["A", 2025, "Does", 10], ["B", 2026, "Bucks", 20], [None, 2026, None, 30]]
    inputs = merged(
        control(Scenarios=rows),
        tmp_path,
        "A2:A4",
        "B2:B3",
        "C3:C4",
        part="xl/worksheets/sheet2.xml",
    )
    (scenario,) = inputs.data.scenarios
    takes = [(take.animal_class, take.year, take.harvest) for take in scenario.takes]
    assert takes == [(2, 2025, 10), (1, 2025, 20), (1, 2026, 30)]


def marked(*parts, **font):
    """Every second part has the font."""
    runs = (TextBlock(InlineFont(**font), p) if i % 2 else p for i, p in enumerate(parts))
    return CellRichText([run for run in runs if str(run)])


@pytest.mark.parametrize(
    "text",
    [
        marked("600", "2", vertAlign="superscript"),
        marked("600", "2", vertAlign="subscript"),
        marked("", "1", "600", vertAlign="superscript"),
        marked("", "650", " 600", strike=True),
        "600²",
    ],
)
def test_raised_or_struck_digits_never_join_a_number(tmp_path, text):
    assert notices(control({"W18": text}), tmp_path) == [("unreadable", "W18")]


def test_footnote_marks_on_years_and_headings_change_nothing(tmp_path, clean):
    cells = {
        "A20": marked("2024", "1", vertAlign="superscript"),
        "L10": marked("Females", "2", vertAlign="superscript"),
        "K10": marked("Total Males", "a", vertAlign="superscript"),
        "W18": marked("6", "00", b=True),
    }
    assert read(control(cells), tmp_path).digest == clean


def styled(cell, **style):
    def apply(sheet):
        for name, value in style.items():
            setattr(sheet[cell], name, value)

    return apply


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (styled("V18", font=STRUCK), ("struck-through", "V18")),
        (styled("A12", font=STRUCK), ("struck-through", "A12")),
        (styled("H4", font=STRUCK), ("struck-through", "H4")),
        (styled("V9", font=STRUCK), ("struck-through", "V9")),
        (styled("V18", value=marked("", "7500", strike=True)), ("struck-through", "V18")),
        (styled("V18", font=Font(color="FFFFFF")), ("invisible-cells", "V18")),
        (styled("V18", number_format=";;;"), ("invisible-cells", "V18")),
        (styled("V18", number_format="0.0,"), ("shown-in-thousands", "V18")),
        (styled("W18", value=6, number_format='0"%"'), ("unreadable", "W18")),
        (styled("L12", value=0.2, number_format="0%"), ("unreadable", "L12")),
        (lambda s: s.row_dimensions.group(12, 14, hidden=True), ("hidden-cells", "A12")),
        (lambda s: setattr(s.row_dimensions[12], "height", 0.5), ("hidden-cells", "A12")),
        (lambda s: s.column_dimensions.group("R", "V", hidden=True), ("hidden-cells", "V15")),
        (lambda s: s.column_dimensions.group("R", "U", hidden=True), None),
        (lambda s: s.row_dimensions.group(21, 40, hidden=True), None),
        (styled("V18", number_format="Standard"), None),
        (styled("V18", number_format='#,##0 "deer";[Red]-0'), None),
    ],
)
def test_what_is_used_but_looks_withdrawn_is_named(tmp_path, change, expected):
    book = control({"A21": 2025})
    change(book["DataInput"])
    assert notices(book, tmp_path) == ([expected] if expected else [])


@pytest.mark.parametrize(
    ("tab", "rows", "cell"),
    [
        ("Settings", [["Setting", "Your value"], ["Adult survival bounds", "0.7 to 0.9"]], "B2"),
        ("Scenarios", [SCENARIOS, ["A", None, "Does", 5]], "A2"),
        ("JCR", [["Year", "Hunters"], [2024, 900]], "B2"),
        ("JCR", [["Hunt areas", "1-3"]], "B1"),
        ("Counts", [["Year", "Population"], [2001, 40], [2002, 45]], "B3"),
        ("PointCounts", [["Interval", "Minutes", "Count"], [1, 3, 40], [2, 2, 9]], "C2"),
    ],
)
def test_striking_through_is_named_on_every_tab(tmp_path, tab, rows, cell):
    book = plain_book(rows, tab) if "Counts" in tab else control(**{tab: rows})
    book[tab][cell].font = STRUCK
    assert notices(book, tmp_path) == [("struck-through", f"{tab}!{cell}")]


def prefixed(xml):
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(rb'<c r="K(\d+)"', rb'<c r="J\1"/><c', xml),
        lambda xml: re.sub(rb'<c r="K(\d+)"', rb'<c r="I\1"/><c/><c', xml),
        lambda xml: re.sub(rb'<row r="1\d"', b"<row", xml),
        lambda xml: xml.replace(b"</row>", b"<!-- checked --><extLst/></row>"),
        prefixed,
    ],
)
def test_sheets_from_other_writers(tmp_path, clean, change):
    path = repacked(saved(control(), tmp_path / "a.xlsx"), {SHEET: change})
    assert popfit.read(path).digest == clean


@pytest.mark.parametrize("spell", [lambda n: n.replace("/", "\\"), lambda n: "/" + n])
def test_zips_from_other_writers_are_read_and_written_back(tmp_path, spell):
    path = saved(
        plain_book([["Year", "Count"], *enumerate((9, 12, 15, 21, 24), 2001)], "Counts"),
        tmp_path / "a.xlsx",
    )
    expected, parts = popfit.read(path).digest, parts_of(path)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(spell(name), content)
    assert popfit.run(path, report="none").inputs.digest == expected
    assert parts.keys() <= parts_of(path).keys()
