"""A small invented herd in the original's layout, to be spoiled one way at a time."""

import openpyxl
from openpyxl.styles import Font

import popfit
from tests.support.workbooks import saved

BOXES = {
    **{"A3": "Species:", "B3": "Mule deer", "A5": "Herd Unit & No.:", "B5": "Made up"},
    **{"E3": "Sex Ratio (% Males) =", "H3": 0.5, "E4": "Wounding Loss (total males) =", "H4": 0.1},
    **{
        "E5": "Wounding Loss (females) =",
        "H5": 0.1,
        "E6": "Wounding Loss (juveniles) =",
        "H6": 0.1,
    },
}
HEADINGS = {
    **{"A9": "Year", "B9": "Classification Counts", "H9": "Harvest", "N9": "Objective"},
    **{"O9": "Year", "P9": "Juv Survival", "V9": "Post Hunt Pop", "X9": "Trend Count"},
    **{"B10": "Juv", "E10": "Total Males", "F10": "Females", "H10": "Juv", "K10": "Total Males"},
    **{"L10": "Females", "P10": "Est", "Q10": "SE", "V10": "Est", "W10": "SE"},
}
# The years 2015 to 2024.
ROWS = range(11, 21)
ESTIMATES = {"P13": 0.6, "Q13": 0.05, "V15": 8000, "W15": 600, "V18": 7500, "W18": 600}
STRUCK = Font(strike=True)


def down(column, value):
    """A value, or a function of the row, for every year."""
    return {f"{column}{row}": value(row) if callable(value) else value for row in ROWS}


def across(row, first, *values):
    start = openpyxl.utils.column_index_from_string(first)
    letters = map(openpyxl.utils.get_column_letter, range(start, start + len(values)))
    return {f"{letter}{row}": value for letter, value in zip(letters, values, strict=True)}


def control(cells=None, **tabs):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "DataInput"
    figures = dict(ESTIMATES)
    for column, start in zip("ABEFHKLO", (2004, 500, 250, 830, 10, 640, 210, 2004), strict=True):
        figures |= down(column, lambda row, start=start: start + row)
    for address, value in (BOXES | HEADINGS | figures | down("N", 9000) | (cells or {})).items():
        sheet[address] = value
    for name, rows in tabs.items():
        tab = book.create_sheet(name)
        for row in rows:
            tab.append(row)
    return book


def read(book, folder):
    return popfit.read(saved(book, folder / "book.xlsx"))


def notices(book, folder):
    """(code, cell) of the errors if there are any, and otherwise of the warnings."""
    try:
        found = read(book, folder).warnings
    except popfit.PopfitError as error:
        found = error.problems
    return [(n.code, (n.cell or "").removeprefix("DataInput!")) for n in found]
