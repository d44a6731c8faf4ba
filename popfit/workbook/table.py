"""Finds an input table by its headings, wherever it stands on the sheet."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from popfit.basics.notices import Findings, refusal
from popfit.basics.wording import listed
from popfit.workbook.sheet import Cell, Sheet
from popfit.workbook.vocabulary import PERCENT, Vocabulary, Words

_ROWS_SEARCHED = 120
_LONGEST_KEY = 30


@dataclass(frozen=True)
class TableSpec:
    """`field_for` names the column that a heading's words stand for.

    A heading with one of the `topics` needs no help from the group heading above it.
    """

    vocabulary: Vocabulary
    field_for: Callable[[Words], str | None]
    key: str
    expected: str
    topics: Words = frozenset()


def field_finder(
    vocabulary: Vocabulary, headings: Mapping[str, str]
) -> Callable[[Words], str | None]:
    """`headings` gives each field's possible headings, separated by '|'."""
    return {
        vocabulary.words(heading) - {PERCENT}: field
        for field, choices in headings.items()
        for heading in choices.split("|")
    }.get


def simple_spec(
    vocabulary: Vocabulary, headings: Mapping[str, str], key: str, expected: str
) -> TableSpec:
    return TableSpec(vocabulary, field_finder(vocabulary, headings), key, expected)


@dataclass(frozen=True)
class Heading:
    cell: Cell
    label: str
    words: Words
    field: str | None


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    top_row: int
    header_row: int
    headings: tuple[Heading, ...]
    columns: Mapping[str, Heading]

    def cell(self, row: int, field: str) -> Cell | None:
        heading = self.columns.get(field)
        return None if heading is None else self.sheet.at(row, heading.cell.column)

    def cell_or_blank(self, row: int, field: str) -> Cell:
        """A column that the table lacks reads as a blank at the start of the row."""
        return self.cell(row, field) or Cell(self.sheet.name, row, 1)

    def is_in_percent(self, field: str) -> bool:
        return field in self.columns and PERCENT in self.columns[field].words

    @property
    def body_rows(self) -> list[int]:
        return [row for row in self.sheet.rows if row > self.header_row]

    def holds(self, cell: Cell) -> bool:
        columns = (heading.cell.column for heading in self.columns.values())
        return cell.row >= self.top_row and cell.column in columns


def locate_table(sheet: Sheet, spec: TableSpec) -> Table | None:
    """The one or two heading rows that name the most columns."""
    best: Table | None = None
    searched = list(sheet.rows)[:_ROWS_SEARCHED]
    with_key = {row for row in searched if any(_is_key(spec, cell) for cell in sheet.rows[row])}
    for row in searched:
        if sum(isinstance(cell.value, str) for cell in sheet.rows[row]) < len(sheet.rows[row]) / 2:
            continue
        # The group headings are usually just above, but a note may have been put between.
        for top in (near for near in range(row, row - 5, -1) if near in sheet.rows):
            if not with_key & {top, row}:
                continue
            headings = _headings(sheet, spec, top, row)
            columns = {h.field: h for h in reversed(headings) if h.field}
            if spec.key in columns and len(columns) > (len(best.columns) if best else 1):
                best = Table(sheet, top, row, headings, columns)
    return best


def _is_key(spec: TableSpec, cell: Cell) -> bool:
    is_short_text = isinstance(cell.value, str) and len(cell.text) <= _LONGEST_KEY
    return is_short_text and spec.field_for(spec.vocabulary.words(cell.text)) == spec.key


def find_table(sheet: Sheet, spec: TableSpec, findings: Findings) -> Table:
    table = locate_table(sheet, spec)
    if table is None:
        message = f"No table was found on this tab. It needs the headings {spec.expected}."
        raise refusal("no-table", message, sheet.at(1, 1).address)
    check_headings(table, spec, findings)
    return table


def check_headings(table: Table, spec: TableSpec, findings: Findings) -> None:
    for heading in table.headings:
        first = table.columns.get(heading.field or "")
        if first and first is not heading and heading.field != spec.key:
            if not _same_contents(table, first, heading):
                findings.error(
                    "repeated-column",
                    f"'{heading.label}' means the same as '{first.label}' in "
                    f"{first.cell.coordinate}. Rename or remove one of them.",
                    heading.cell.address,
                )
        elif not first and _looks_meant_for_popfit(table, spec, heading):
            findings.warn(
                "unread-column",
                f"The column '{heading.label}' was not recognised, so its numbers are not used. "
                "If they should be, give it a standard heading (see popfit new).",
                heading.cell.address,
            )


def require_columns(table: Table, labels: Mapping[str, str], findings: Findings) -> None:
    if missing := [f"'{label}'" for field, label in labels.items() if field not in table.columns]:
        corner = table.headings[0].cell.address
        findings.error("missing-column", f"The table needs {listed(missing)}. Add it.", corner)
        findings.stop_on_errors()


def _headings(sheet: Sheet, spec: TableSpec, top: int, row: int) -> tuple[Heading, ...]:
    lower = {cell.column: cell for cell in sheet.rows.get(row, [])}
    upper = {cell.column: cell for cell in sheet.rows.get(top, [])} if top != row else {}
    headings: list[Heading] = []
    group = ""
    for column in sorted({*lower, *upper}):
        if column in upper:
            # A group runs on to the next one. A heading that spans both rows is no group.
            alone = spec.field_for(spec.vocabulary.words(upper[column].text) - {PERCENT})
            group = "" if alone and column not in lower else upper[column].text
        cell = lower.get(column) or upper[column]
        own = spec.vocabulary.words(cell.text)
        above = group if column in lower else ""
        words = own | spec.vocabulary.words(above)
        field = spec.field_for(words - {PERCENT})
        by_itself = spec.field_for(own - {PERCENT})
        if by_itself and not field and (own & spec.topics or not spec.topics):
            field, words = by_itself, own
        left = headings[-1] if headings else None
        if own - {PERCENT} == {"se"} and left and left.field and not field:
            field = spec.field_for(left.words - {PERCENT} | {"se"})
        label = " ".join(f"{above} {cell.text}".split())
        headings.append(Heading(cell, label, words, field))
    return tuple(headings)


def _column_values(table: Table, heading: Heading) -> list[object]:
    return [table.sheet.at(row, heading.cell.column).value for row in table.body_rows]


def _same_contents(table: Table, first: Heading, second: Heading) -> bool:
    values = _column_values(table, second)
    return not any(values) or values == _column_values(table, first)


def _looks_meant_for_popfit(table: Table, spec: TableSpec, heading: Heading) -> bool:
    """An extra column is no concern of popfit's, unless it reads like a misnamed one."""
    own = spec.vocabulary.words(heading.cell.text) - {PERCENT, "total", "per"}
    known = [c.cell.column for c in table.columns.values() if c.words & heading.words & spec.topics]
    amid_group = bool(known) and min(known) < heading.cell.column < max(known)
    familiar = not own or amid_group or any(map(spec.vocabulary.knows, own))
    values = _column_values(table, heading)
    return familiar and any(isinstance(value, float) and value for value in values)
