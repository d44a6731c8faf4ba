"""A small simulated herd, and what a person does to its files, quickly enough to do it often."""

import io
import re
from functools import cache

import docx
import openpyxl
import xlsxwriter
from openpyxl.utils.cell import coordinate_to_tuple, get_column_letter
from pypdf import PdfWriter
from pypdf.annotations import FreeText

from popfit.xlsx.book import Book
from popfit.xlsx.sheet import Cell
from popfit.xlsx.writing.cell_xml import set_values
from tests.support.simulator import simulate
from tests.support.workbooks import repacked

HEADINGS = {
    "year": "Year",
    "juveniles": "Fawns",
    "males": "Bucks",
    "females": "Does",
    "male_harvest": "Buck harvest",
    "female_harvest": "Doe harvest",
}
FIRST_YEAR, FIRST_JCR, LAST_JCR = 1990, 1997, 2009
NAME_CELL, FIRST_HARVEST_CELL = "B2", "E5"


@cache
def field_data(seed):
    rows = simulate(seed, "deer", LAST_JCR - FIRST_YEAR + 1, gaps=0)["rows"][:-1]
    return {row["year"]: [round(row[key]) for key in HEADINGS] for row in rows}


def cells_of(year, seed=1):
    row = year - FIRST_YEAR + 5
    return {f"{c}{row}": value for c, value in zip("ABCDEF", field_data(seed)[year], strict=True)}


def small_herd(path, name="Elm Creek", seed=1, own_summary=False):
    """Saved by Excel. One harvest is a sum over hunt areas, of a kind that is hard to work out."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with xlsxwriter.Workbook(path) as book:
        data, areas = book.add_worksheet("DataInput"), book.add_worksheet("Areas")
        data.write_row("A1", ["Species:", "Deer"])
        data.write_row("A2", ["Herd unit:", name])
        data.write_row("A4", list(HEADINGS.values()))
        for year in range(FIRST_YEAR, FIRST_JCR + 1):
            for address, value in cells_of(year, seed).items():
                data.write(address, value)
        bucks = cells_of(FIRST_YEAR + 1, seed)["E6"]
        for number, row in enumerate([("E1", bucks - 40), ("E2", 40), ("W1", 99)]):
            areas.write_row(number, 0, row)
        formula = '=SUMPRODUCT((LEFT(Areas!A1:A3,1)="E")*Areas!B1:B3)'
        data.write_formula("E6", formula, None, bucks)
        if own_summary:
            book.add_worksheet("Summary").write("A1", "Mine")
    return saved_by_excel(path)


def saved_by_excel(path):
    """What that does to the marks of who saved it last. The stored results stay."""
    settings = b'<calcPr calcId="191029"/>'
    return repacked(path, {"xl/workbook.xml": lambda xml: re.sub(b"<calcPr[^>]*>", settings, xml)})


def type_into(path, tab, values):
    book, cells = Book.open(path), {}
    for address, value in values.items():
        place = coordinate_to_tuple(address)
        cells[place] = Cell(tab, *place, float(value) if isinstance(value, int) else value)
    set_values(book.package, book.tab(tab).part, cells)
    path.write_bytes(book.package.to_bytes())
    return saved_by_excel(path)


def add_year(path, year, seed=1):
    return type_into(path, "DataInput", cells_of(year, seed))


class Record:
    """A workbook's Past JCRs, Notes and dropdown as openpyxl reads them, with their cells."""

    def __init__(self, path):
        self.path = path
        book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
        past, summary = (
            list(book[tab].iter_rows(max_row=last, values_only=True)) if tab in book else []
            for tab, last in (("Past JCRs", 40), ("Summary", 90))
        )
        rows = [(number, row) for number, row in enumerate(past, 1) if row and number > 4]
        self.rows = {row[0]: row[1] for _, row in rows if row[0]}
        self.row_numbers = {row[0]: number for number, row in rows if row[0]}
        self.notes, self.note_cells, self.model, self.model_cell = {}, {}, None, None
        for number, row in enumerate(summary, 1):
            if row and row[0] == "Reported model" and not self.model_cell:
                self.model, self.model_cell = row[2], f"C{number}"
            if "Notes" in row and not self.note_cells:
                column = row.index("Notes")
                for below, line in enumerate(summary[number : number + 5], number + 1):
                    self.note_cells[line[0]] = f"{get_column_letter(column + 1)}{below}"
                    if line[column]:
                        self.notes[line[0]] = line[column]

    def correct(self, year, estimate):
        number = self.row_numbers.get(year) or max(self.row_numbers.values(), default=4) + 1
        type_into(self.path, "Past JCRs", {f"A{number}": year, f"B{number}": estimate})

    def delete(self, year):
        number = self.row_numbers[year]
        type_into(self.path, "Past JCRs", {f"{column}{number}": None for column in "ABCDEFGH"})

    def note(self, model, text):
        type_into(self.path, "Summary", {self.note_cells[model]: text})

    def pick(self, model):
        type_into(self.path, "Summary", {self.model_cell: model})


def approve(report, words="Approved"):
    """Changes a report as its reader would. Returns its bytes."""
    if report.suffix == ".html":
        report.write_bytes(report.read_bytes().replace(b"</main>", f"{words}</main>".encode()))
    elif report.suffix == ".pdf":
        writer = PdfWriter(io.BytesIO(report.read_bytes()), incremental=True)
        writer.add_annotation(0, FreeText(text=words, rect=(50, 700, 200, 750)))
        writer.write(report)
    else:
        document = docx.Document(report)
        document.add_paragraph(words)
        document.save(report)
    return report.read_bytes()
