"""Names every filled cell on an input tab that was neither used nor known to be harmless.

Finding a table and reading a cell record themselves in `findings.cells`, so a tab's reader has
only to record what it takes in some other way (`use`) or knows to be harmless (`pass_over`).
"""

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence

from openpyxl.utils.cell import get_column_letter

from popfit.basics.notices import Findings
from popfit.basics.wording import squeezed
from popfit.tables.labels import COLOUR_KEY
from popfit.tables.parsing import cell_year, holds_figure, is_blank
from popfit.tables.table import NOTES, Heading, Table
from popfit.tables.table_end import LONGEST_HEADING
from popfit.xlsx.sheet import UNCALCULATED, Cell, ErrorValue, cell_list

_ANSWERS = {"yes", "no", "y", "n", "x", "true", "false", "exclude", "omit", "drop", "skip"}
_REFERENCE = re.compile(r"\b[A-Z]{1,3}\$?\d+\b(?!\()")
_UNITS = re.compile(
    r"%|percent|thousand|hundred|000s|[x×] ?1,?0+\b|\bcv\b|cumulative|pre.?(hunt|season)", re.I
)


def name_unused_columns(table: Table, findings: Findings) -> None:
    for heading in table.headings:
        if heading.field is not None or heading.cell.place in findings.cells.used:
            continue
        cells = [cell for cell in table.cells_under(heading) if _is_open(cell, findings)]
        findings.cells.pass_over(cells)
        if not NOTES.search(heading.cell.text) and _column_matters(table, heading, cells):
            findings.warn(
                "unread-column",
                f"The column '{heading.label}' was not recognised, so it is not used. If it should "
                "be, give it a standard heading (see popfit new); if not, begin its heading with "
                "Notes.",
                heading.cell.address,
            )


def name_unused_cells(table: Table, findings: Findings) -> None:
    """Warns of filled cells that nothing used. Call it last, once the whole tab has been read."""
    named = {notice.cell for notice in findings.warnings}
    rows_used = {row for tab, row, _ in findings.cells.used if tab == table.sheet.name}
    labelled = _values_by_label(table, findings)
    unused = [
        cell
        for row in table.sheet.rows.values()
        for cell in row
        if _is_open(cell, findings)
        and _matters(table, cell, cell.row in rows_used, labelled)
        and cell.address not in named
    ]
    if later := [cell for cell in unused if table.end_row and cell.row >= table.end_row]:
        assert table.end_row
        findings.warn(
            "second-table",
            f"Rows {table.end_row} to {later[-1].row} hold another table, which is not read. Move "
            "its figures into the first table, or move it to another tab.",
            table.sheet.rows[table.end_row][0].address,
        )
    for group in _groups(table, unused[: len(unused) - len(later)]):
        and_more = ", ..." if len(group) > 1 else ""
        findings.warn(
            "unused-cells",
            f"What is in {cell_list(group)} ('{group[0].text[:40]}'{and_more}) "
            "is not used. If it should be, give it a standard label, or a heading and a full row. "
            "If not, move it to another tab, or put it under or beside the word Notes.",
            group[0].address,
        )
    _name_units(table, findings)


def _is_open(cell: Cell, findings: Findings) -> bool:
    return cell.place not in findings.cells.used and cell.place not in findings.cells.harmless


def _is_data(cell: Cell) -> bool:
    """Whether a cell holds a figure or an answer, and isn't just worked out from this tab."""
    if cell.formula and _REFERENCE.search(cell.formula) and "!" not in cell.formula:
        return False
    if cell.value == UNCALCULATED and (cell.formula or "").startswith('"'):
        return False  # It opens with words, so it is a note.
    if isinstance(cell.value, ErrorValue):
        return cell.value.code not in ("#DIV/0!", "#N/A")
    return holds_figure(cell) or squeezed(cell.text) in _ANSWERS


def _repeats_year(table: Table, cell: Cell) -> bool:
    year = cell_year(cell)
    return year is not None and year == cell_year(table.cell_or_blank(cell.row, "year"))


def _column_matters(table: Table, heading: Heading, cells: Sequence[Cell]) -> bool:
    """Whether an unread column deserves a warning.

    A column of words is taken for notes, unless it looks like one of the table's own, misnamed.
    """
    if any(_is_data(cell) and not _repeats_year(table, cell) for cell in cells):
        return True
    spec = table.spec
    is_familiar = any(
        spec.field_for(frozenset({w})) for w in spec.vocabulary.words(heading.cell.text)
    )
    has_words = any(not cell.formula and not is_blank(cell.text) for cell in cells)
    return has_words and is_familiar and bool(spec.labels)


def _label_of(table: Table, cell: Cell) -> str:
    """The text of the nearest filled cell to the left."""
    row = table.sheet.rows[cell.row]
    index = bisect_left(row, cell.column, key=lambda other: other.column)
    return row[index - 1].text if index else ""


def _values_by_label(table: Table, findings: Findings) -> dict[str, str]:
    places = (place for place in findings.cells.meanings if place[0] == table.sheet.name)
    cells = (table.sheet.at(*place[1:]) for place in places)
    return {squeezed(_label_of(table, cell)): cell.text for cell in cells if cell.text}


def _matters(table: Table, cell: Cell, row_is_used: bool, labelled: Mapping[str, str]) -> bool:
    is_heading = cell.row in (table.top_row, table.header_row) and isinstance(cell.value, str)
    if is_heading or is_blank(cell.text):
        return False
    if (label := squeezed(_label_of(table, cell))) and label in labelled:
        # A label's second copy is harmless while it agrees with the one that is used.
        return cell.text != labelled[label]
    field = table.field_at(cell.column)
    if not table.is_in_body(cell.row):
        return _matters_outside(table, cell)
    if field == table.spec.key:
        # Years and interval numbers are often filled in ahead.
        return field == "year" and holds_figure(cell) and not cell_year(cell)
    if field and row_is_used and isinstance(cell.value, str) and not cell.formula:
        return True
    return _is_data(cell) and (field is not None or not _repeats_year(table, cell))


def _matters_outside(table: Table, cell: Cell) -> bool:
    before = _label_of(table, cell)
    after = table.sheet.at(cell.row, cell.column + 1).text
    is_example = COLOUR_KEY.search(before) or (
        COLOUR_KEY.search(after) and not before.endswith("=")
    )
    if is_example or NOTES.search(before):
        return False
    if table.spec.words_matter and before and cell.row < table.top_row:
        return True
    label, _, value = re.sub(":", "=", cell.text, count=1).partition("=")
    if value and len(label) <= LONGEST_HEADING and not NOTES.search(label):
        cell = Cell(*cell.place, value.strip())
    # A year outside the table belongs to a title.
    return _is_data(cell) and not cell_year(cell)


def _groups(table: Table, cells: Sequence[Cell]) -> Iterator[list[Cell]]:
    """Gathers cells for one warning each: a column with no heading, or else a run of rows."""
    groups: dict[str | int, list[Cell]] = {}
    first = last = -1
    for cell in cells:
        if table.is_in_body(cell.row) and table.field_at(cell.column) is None:
            groups.setdefault(get_column_letter(cell.column), []).append(cell)
            continue
        first, last = first if cell.row <= last + 1 else cell.row, cell.row
        groups.setdefault(first, []).append(cell)
    yield from groups.values()


def _name_units(table: Table, findings: Findings) -> None:
    """Warns of words just above or below a heading that would change what its figures mean."""
    for heading in table.columns.values():
        for row in range(max(table.top_row - 1, 1), table.header_row + 2):
            cell = table.sheet.at(row, heading.cell.column)
            is_loose = _is_open(cell, findings) and cell.text not in heading.text_read
            is_short = isinstance(cell.value, str) and len(cell.text) <= LONGEST_HEADING / 2
            if is_loose and is_short and _UNITS.search(cell.text) and "=" not in cell.text:
                findings.warn(
                    "unread-units",
                    f"'{cell.text}' is not part of the heading '{heading.text_read}', so it "
                    "doesn't change how that column is read. Check with popfit check --show.",
                    cell.address,
                )
