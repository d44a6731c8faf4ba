"""A table by year in an existing workbook: its figures, its habits, and room for new years."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

from openpyxl.formula.translate import Translator

from popfit.basics.notices import refusal
from popfit.importing.fields import DERIVED
from popfit.tables.entries import Entry
from popfit.tables.parsing import cell_year
from popfit.tables.table import Table
from popfit.tables.years import figures_in
from popfit.xlsx.sheet import Cell
from popfit.xlsx.writing.palette import Style
from popfit.xlsx.writing.typing_in import Edits, Spot

_ROW_REFERRED_TO = re.compile(r"(?<![A-Za-z\d_.])\$?[A-Z]{1,3}\$?(\d+)(?![\d(])")
_AVERAGE = re.compile(r"\bAVERAGE", re.IGNORECASE)

ColumnReader = Callable[[list[int]], Mapping[str, Sequence[Entry]]]


def is_average(cell: Cell) -> bool:
    return bool(_AVERAGE.search(cell.formula or ""))


def _works_on_own_row(cell: Cell) -> bool:
    rows = set(_ROW_REFERRED_TO.findall(cell.formula or ""))
    return rows == {str(cell.row)} and "!" not in (cell.formula or "")


def is_copied(cell: Cell) -> bool:
    """Whether its formula takes the figure from another row, as =B21 does."""
    return bool(cell.formula) and not _works_on_own_row(cell)


def _moved(cell: Cell, row: int) -> str:
    target = Cell(cell.sheet, row, cell.column).coordinate
    return str(Translator(f"={cell.formula}", cell.coordinate).translate_formula(target))[1:]


class YearTable:
    """What is typed is gathered in `edits`. The figures stay those that were read."""

    def __init__(self, table: Table, counts_from_1904: bool, read: ColumnReader) -> None:
        self.table, self.name = table, table.sheet.name
        self.edits = Edits(top_row=table.header_row + 1)
        fields = [field for field in table.columns if field != "year"]
        self.rows: dict[int, int] = {}
        for row in table.body_rows:
            year = cell_year(table.cell_or_blank(row, "year"), counts_from_1904)
            if year and (year not in self.rows or figures_in(table, row, fields)):
                self.rows[year] = row
        columns = read(list(self.rows.values()))
        # A formula that gives 0 is one with nothing to work on yet.
        self.entries = {
            year: {
                field: entry
                for field in fields
                if (entry := columns[field][index]).amount or entry.is_typed
            }
            for index, year in enumerate(self.rows)
        }
        self.used_years = sorted(
            year
            for year, entries in self.entries.items()
            if any(entry.amount for field, entry in entries.items() if field != "objective")
        )
        self.out_of_order: list[int] = []

    def has(self, field: str) -> bool:
        return field in self.table.columns

    def cell(self, year: int, field: str) -> Cell:
        return self.table.cell_or_blank(self.rows[year], field)

    def _spot(self, year: int, field: str) -> Spot:
        return self.rows[year], self.table.columns[field].cell.column

    def type(self, year: int, field: str, value: float) -> None:
        """In the column's own unit, such as percent."""
        spot, sheet = self._spot(year, field), self.table.sheet
        if (area := sheet.merge_at(*spot)) and spot != (area.top, area.left):
            message = f"This cell is merged with another, so {year} can't be typed. Unmerge it."
            raise refusal("merged-cell", message, sheet.at(*spot).address)
        self.edits.formulas.pop(spot, None)
        self.edits.values[spot] = float(f"{value / self._scale(year, field):.12g}")
        self.edits.unmarked.add(spot)

    def _scale(self, year: int, field: str) -> float:
        for name in (field, field.removesuffix("_se")):
            for other in sorted(self.entries, key=lambda other: abs(other - year)):
                entry = self.entries[other].get(name)
                is_text = entry and entry.cell and isinstance(entry.cell.value, str)
                if entry and not (is_text and entry.is_percent):
                    return entry.scale
        return 1.0

    def reset(self, year: int, field: str, passing_over: Collection[int]) -> None:
        """Clears the cell, or gives it the formula that it has in other years than these."""
        spot, cell = self._spot(year, field), self.cell(year, field)
        rows = {self.rows[other] for other in passing_over} | {cell.row}
        model = self._usual_formula(cell, rows) if field in DERIVED else None
        if model and (formula := _moved(model, cell.row)) != cell.formula:
            self.edits.formulas[spot] = formula
        elif not model and not (field in DERIVED and _works_on_own_row(cell)):
            self.edits.values[spot] = None
        if self.is_marked(year, field):
            self.edits.unmarked.add(spot)

    def _usual_formula(self, cell: Cell, passing_over: Collection[int]) -> Cell | None:
        column = (self.table.sheet.cells.get((row, cell.column)) for row in self._nearest(cell.row))
        others = (other for other in column if other and other.row not in passing_over)
        return next((other for other in others if _works_on_own_row(other)), None)

    def _nearest(self, row: int) -> list[int]:
        """The rows above, going up, and then a few below."""
        return [*range(row - 1, self.table.header_row, -1), *range(row + 1, row + 6)]

    def is_worked_out(self, field: str, years: Collection[int]) -> bool:
        """Whether the column's figures in these years all come from formulas on their own rows."""
        cells = [entry.cell for year in years if (entry := self.entries[year].get(field))]
        return bool(cells) and all(cell and _works_on_own_row(cell) for cell in cells)

    def is_marked(self, year: int, field: str) -> bool:
        """Whether the cell is yellow or blue, and not just because all those above it are."""
        cells = [self.cell(y, field) for y in self.used_years if field in self.entries[y]]
        cell = self.cell(year, field)
        return bool(cell.look.colour) and any(c.row < cell.row and not c.look.colour for c in cells)

    def unmark(self, year: int, keeping: Collection[str]) -> None:
        """Takes the yellow and blue off the row, but for these fields."""
        columns = {h.cell.column for h in self.table.headings if h.field and h.field not in keeping}
        self.edits.unmarked.update((self.rows[year], column) for column in columns)

    def mark(self, year: int, field: str, style: Style) -> None:
        if not self.cell(year, field).look.colour:
            self.edits.fills[self._spot(year, field)] = str(style["bg_color"])

    def make_room_for(self, year: int) -> None:
        """Sees that a new year has a row, with the formats and formulas of those above."""
        if year not in self.rows:
            self._add_row(year)
        if self.used_years:
            pattern = self.rows[self.used_years[-1]]
            self.edits.like[self.rows[year]] = pattern
            self._fill_down(year, pattern)

    def _add_row(self, year: int) -> None:
        """Under the last year's row, or else in the first free row below."""
        last = max(self.rows.values(), default=self.table.header_row)
        row = last + 1
        while not self._is_free(row):
            row += 1
        if not self.table.is_in_body(row + 1):
            message = f"There is no free row for {year}. Insert some under the last year."
            raise refusal("no-room", message, self.table.sheet.at(last + 1, 1).address)
        if self.rows and (row > last + 1 or self.rows[max(self.rows)] != last):
            self.out_of_order.append(year)
        self.rows[year], self.entries[year] = row, {}
        self.edits.values[self._spot(year, "year")] = float(year)

    def _is_free(self, row: int) -> bool:
        """Empty, but for formulas with nothing to work on, zeros and an objective filled down."""
        cells = (self.table.sheet.at(row, h.cell.column) for h in self.table.headings)
        return not self.table.sheet.merge_at(row, self.table.columns["year"].cell.column) and all(
            cell.text in ("", "0")
            or self.table.field_at(cell.column) == "objective"
            or (cell.formula and not isinstance(cell.value, float))
            for cell in cells
        )

    def _fill_down(self, year: int, pattern: int) -> None:
        """Gives a row past the end of the table the formulas of those above."""
        sheet, row = self.table.sheet, self.rows[year]
        for heading in self.table.headings:
            cell = sheet.at(row, heading.cell.column)
            above = sheet.at(pattern, cell.column)
            if cell.formula or cell.text or (row, cell.column) in self.edits.values:
                continue
            if heading.field == "year" and not above.formula:
                self.edits.values[row, cell.column] = float(year)
            elif heading.field in DERIVED:
                if model := self._usual_formula(cell, ()):
                    self.edits.formulas[row, cell.column] = _moved(model, row)
            elif heading.field in (None, "year") and above.formula:
                self.edits.formulas[row, cell.column] = _moved(above, row)
