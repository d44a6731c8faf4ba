"""popfit's sheet reader and openpyxl agree on generated sheets."""

import datetime
import io
import random

import openpyxl
import pytest
import xlsxwriter
from openpyxl.styles import Font
from openpyxl.utils.datetime import to_excel

from popfit.xlsx.book import Book
from popfit.xlsx.package import Package
from popfit.xlsx.sheet import ErrorValue
from popfit.xlsx.styles import look_of_format

FORMATS = ("General", "0.00", "#,##0", "0%", "0.0E+00", "@", '0 "days"', "[Red]0;-0", "d-mmm-yy")
LETTERS = "ab Zé雪&<>\"'\n09"


def random_cells(seed):
    draw = random.Random(seed)
    kinds = (
        lambda: draw.randint(100, 50_000),
        lambda: round(draw.uniform(100, 9000), draw.randint(1, 4)),
        lambda: "x" + "".join(draw.choices(LETTERS, k=draw.randint(0, 9))),
        lambda: draw.random() < 0.5,
        lambda: f"=A{draw.randint(1, 9)}*2",
        lambda: None,
    )
    for _ in range(120):
        place = draw.randint(1, 40), draw.choice((*range(1, 12), 27, 703))
        yield place, (draw.choice(kinds)(), draw.choice(FORMATS), draw.random() < 0.2)


def by_openpyxl(cells, hidden, target):
    book = openpyxl.Workbook()
    sheet = book.active
    for place, (value, code, is_struck) in cells.items():
        cell = sheet.cell(*place, value)
        cell.number_format, cell.font = code, Font(strike=is_struck)
    sheet["L1"] = "#DIV/0!"
    sheet.row_dimensions[hidden].hidden = True
    sheet.merge_cells(f"M{hidden}:N{hidden + 2}")
    book.save(target)


def by_xlsxwriter(cells, hidden, target, inline=False):
    with xlsxwriter.Workbook(target, {"constant_memory": inline}) as book:
        sheet = book.add_worksheet()
        sheet.set_row(hidden - 1, options={"hidden": True})
        for (row, column), (value, code, is_struck) in sorted(cells.items()):
            style = book.add_format({"num_format": code, "font_strikeout": is_struck})
            sheet.write(row - 1, column - 1, value, style)


WRITERS = (by_openpyxl, by_xlsxwriter, lambda *given: by_xlsxwriter(*given, inline=True))


@pytest.mark.parametrize("seed", range(18))
def test_the_two_readers_agree(seed):
    WRITERS[seed % 3](dict(random_cells(seed)), seed + 1, file := io.BytesIO())
    book = Book(Package(file.getvalue()))
    ours, theirs = book.stored(book.sheet_names[0]), openpyxl.load_workbook(file).active
    filled = {place: cell for place, cell in theirs._cells.items() if cell.value is not None}
    assert ours.cells.keys() == filled.keys()
    for place, cell in ours.cells.items():
        other = filled[place]
        value = f"={cell.formula}" if cell.formula else cell.value
        if isinstance(other.value, datetime.datetime):
            assert (cell.look.is_date, value) == (True, pytest.approx(to_excel(other.value)))
        else:
            assert (str(value) if isinstance(value, ErrorValue) else value) == other.value
            assert not (cell.look.is_date and isinstance(value, float))
        assert cell.look.is_percent == (other.number_format == "0%")
        assert cell.look.font.is_struck == bool(other.font.strike)
    assert ours.hidden_rows == {row for row, each in theirs.row_dimensions.items() if each.hidden}
    assert [(a.left, a.top, a.right, a.bottom) for a in ours.merges] == [
        area.bounds for area in theirs.merged_cells.ranges
    ]


@pytest.mark.parametrize(
    "code", ["Standard", "Standaard", "Estándar", "G/標準", "0 \\h\\a", "0.0E+00"]
)
def test_these_formats_are_no_dates(code):
    assert not look_of_format(code).is_date


@pytest.mark.parametrize(
    "code", ["yyyy", "[$-409]mmmm d, yyyy;@", "h:mm AM/PM", "[h]:mm", "DD.MM.YY"]
)
def test_these_formats_are_dates(code):
    assert look_of_format(code).is_date
