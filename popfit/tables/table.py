"""Finds an input table by its headings, wherever it stands on the sheet."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from popfit.basics.notices import Findings, refusal
from popfit.basics.wording import listed
from popfit.tables.parsing import holds_figure
from popfit.tables.table_end import next_table_row
from popfit.tables.vocabulary import PERCENT, Vocabulary, Words
from popfit.xlsx.sheet import Cell, Sheet

ROWS_SEARCHED = 120
_LONGEST_KEY = 30
# A heading or label for something that the biologist knows popfit won't use.
NOTES = re.compile(
    r"^\W*(notes?|comments?|remarks?|sources?|references?|help|version|revision|updated)\b"
    r"|\b(notes?|comments?)\W*$|not used|unused",
    re.IGNORECASE,
)
PERCENT_WORDS = r"%|percent|\bpct\b|\bperc\b"
_SAMPLE_SIZE = re.compile(r"n|no\.?|number|sample( size)?|animals", re.IGNORECASE)
_NOT_A_COUNT = re.compile(rf"{PERCENT_WORDS}|rates?\b", re.IGNORECASE)


@dataclass(frozen=True)
class TableSpec:
    """`field_for` names the column that a heading's words stand for."""

    vocabulary: Vocabulary
    field_for: Callable[[Words], str | None]
    key: str
    expected: str
    # A heading with one of these words needs no help from the group heading above it.
    topics: Words = frozenset()
    # A heading with one of these words yields to one without, for the same field.
    stand_ins: Words = frozenset()
    # Fields besides the key that hold words. Merged down, they hold for every row.
    labels: Words = frozenset()
    # Fields that count animals, so a heading that says % or rate is something else.
    counts: Words = frozenset()
    # Fields whose figure needn't be repeated in the rows below.
    standing: Words = frozenset()
    # Whether the tab's boxes hold words, so that unused words beside a label are no mere note.
    words_matter: bool = False

    @property
    def label_fields(self) -> Words:
        return self.labels | {self.key, "year"}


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
    vocabulary: Vocabulary, headings: Mapping[str, str], key: str, expected: str, **more: Any
) -> TableSpec:
    return TableSpec(vocabulary, field_finder(vocabulary, headings), key, expected, **more)


@dataclass(frozen=True)
class Heading:
    """`group` is the heading above, where that had a say in what the column means."""

    cell: Cell
    label: str
    words: Words
    field: str | None
    group: Cell | None = None

    @property
    def cells(self) -> tuple[Cell, ...]:
        return (self.group, self.cell) if self.group else (self.cell,)

    @property
    def text_read(self) -> str:
        return " ".join(cell.text for cell in self.cells)


@dataclass(frozen=True)
class Table:
    """`end_row` is where another table begins."""

    sheet: Sheet
    spec: TableSpec
    top_row: int
    header_row: int
    headings: tuple[Heading, ...]
    columns: Mapping[str, Heading]
    end_row: int | None = None

    def cell(self, row: int, field: str) -> Cell | None:
        heading = self.columns.get(field)
        if heading is None:
            return None
        area = field in self.spec.label_fields and self.sheet.merge_at(row, heading.cell.column)
        if area and area.top > self.header_row:
            row = area.top
        return self.sheet.at(row, heading.cell.column)

    def cell_or_blank(self, row: int, field: str) -> Cell:
        """A column that the table lacks reads as a blank at the start of the row."""
        return self.cell(row, field) or Cell(self.sheet.name, row, 1)

    def is_in_percent(self, field: str) -> bool:
        return field in self.columns and PERCENT in self.columns[field].words

    def is_in_body(self, row: int) -> bool:
        return self.header_row < row and (self.end_row is None or row < self.end_row)

    @cached_property
    def body_rows(self) -> list[int]:
        return list(filter(self.is_in_body, self.sheet.rows))

    def cells_under(self, heading: Heading) -> list[Cell]:
        """The cells under a heading that show something."""
        cells = (self.sheet.cells.get((row, heading.cell.column)) for row in self.body_rows)
        return [cell for cell in cells if cell and cell.text]

    def field_at(self, column: int) -> str | None:
        return self._fields.get(column)

    @cached_property
    def _fields(self) -> dict[int, str]:
        return {heading.cell.column: heading.field for heading in self.headings if heading.field}

    def holds(self, cell: Cell) -> bool:
        columns = (heading.cell.column for heading in self.columns.values())
        return cell.row >= self.top_row and cell.column in columns


def locate_table(sheet: Sheet, spec: TableSpec) -> Table | None:
    """The one or two heading rows that name the most columns."""
    best: Table | None = None
    searched = list(sheet.rows)[:ROWS_SEARCHED]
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
                best = Table(sheet, spec, top, row, headings, columns)
    return _settled(_with_end(best)) if best else None


def _with_end(table: Table) -> Table:
    spec = table.spec

    def is_familiar(cell: Cell) -> bool:
        words = spec.vocabulary.words(cell.text)
        return bool(spec.field_for(words)) or all(map(spec.vocabulary.knows, words))

    end_row = next_table_row(
        table.sheet,
        {table.top_row, table.header_row},
        table.columns[spec.key].cell.column,
        {h.cell.column for field, h in table.columns.items() if field not in spec.label_fields},
        lambda cell: _is_key(spec, cell),
        is_familiar,
        is_by_year=spec.key == "year",
    )
    return replace(table, end_row=end_row)


def _settled(table: Table) -> Table:
    """Keeps one heading for each field: first one with data, then one that isn't a stand-in."""

    def rank(heading: Heading) -> tuple[bool, bool]:
        has_data = heading.field == table.spec.key or any(_column_values(table, heading))
        return not has_data, bool(heading.words & table.spec.stand_ins)

    fields = [heading.field for heading in table.headings]
    columns, headings = dict(table.columns), []
    for heading in table.headings:
        if heading.field and fields.count(heading.field) > 1:
            chosen = min((h for h in table.headings if h.field == heading.field), key=rank)
            columns[heading.field] = chosen
            if heading is not chosen and heading.words & table.spec.stand_ins:
                heading = replace(heading, field=None)
        headings.append(heading)
    return replace(table, headings=tuple(headings), columns=columns)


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
    """Reports a repeated column that differs, and records the table so that unused cells show."""
    findings.cells.tables[table.sheet.name] = table
    for heading in table.headings:
        first = table.columns.get(heading.field or "")
        if first is None or first is heading or heading.field == spec.key:
            continue
        findings.cells.pass_over(table.cells_under(heading))
        if not _same_contents(table, first, heading):
            findings.error(
                "repeated-column",
                f"'{heading.label}' means the same as '{first.label}' in "
                f"{first.cell.coordinate}. Rename or remove one of them.",
                heading.cell.address,
            )


def account_for_boxes(sheet: Sheet, spec: TableSpec, findings: Findings) -> None:
    """Puts a tab that has labels but no table on record, as an empty table below them."""
    below = max(sheet.rows, default=0) + 1
    findings.cells.tables[sheet.name] = Table(sheet, spec, below, below, (), {})


def require_columns(table: Table, labels: Mapping[str, str], findings: Findings) -> None:
    if missing := [f"'{label}'" for field, label in labels.items() if field not in table.columns]:
        corner = table.headings[0].cell.address
        findings.error("missing-column", f"The table needs {listed(missing)}. Add it.", corner)
        findings.stop_on_errors()


def _headings(sheet: Sheet, spec: TableSpec, top: int, row: int) -> tuple[Heading, ...]:
    lower = {cell.column: cell for cell in sheet.rows.get(row, [])}
    upper = {cell.column: cell for cell in sheet.rows.get(top, [])} if top != row else {}
    headings: list[Heading] = []
    group: Cell | None = None
    for column in sorted({*lower, *upper}):
        if column in upper:
            group = (
                upper[column] if column in lower or _is_group(sheet, spec, upper[column]) else None
            )
        cell = lower.get(column) or upper[column]
        left = headings[-1] if headings else None
        heading = _heading(spec, cell, group if column in lower else None, left)
        # A group runs on to the next one, unless it is merged and this column can stand alone.
        area = sheet.merge_at(top, group.column) if group else None
        if area and area.left < area.right < column:
            alone = _heading(spec, cell, None, left)
            if alone.field and alone.field not in (earlier.field for earlier in headings):
                heading = alone
        headings.append(heading)
    return tuple(headings)


def _is_group(sheet: Sheet, spec: TableSpec, cell: Cell) -> bool:
    """Whether an upper heading stands over several columns, rather than naming its own."""
    words = spec.vocabulary.words(cell.text) - {PERCENT}
    if not spec.field_for(words):
        return True
    area = sheet.merge_at(cell.row, cell.column)
    if area and area.right > area.left:
        return True
    below = (sheet.cells.get((row, cell.column)) for row in sheet.rows if row > cell.row)
    return (
        bool(words & spec.topics) and not _has_figure(below) and spec.field_for(words) != spec.key
    )


def _has_figure(cells: Iterable[Cell | None]) -> bool:
    return any(cell and holds_figure(cell) for cell in cells)


def _heading(spec: TableSpec, cell: Cell, group: Cell | None, left: Heading | None) -> Heading:
    own = spec.vocabulary.words(cell.text)
    above = group.text if group else ""
    words = own | spec.vocabulary.words(above)
    field = spec.field_for(words - {PERCENT})
    by_itself = spec.field_for(own - {PERCENT})
    if by_itself and not field and (own & spec.topics or not spec.topics):
        field, words, group = by_itself, own, None
    if own - {PERCENT} == {"se"} and left and left.field and not field:
        field, group = spec.field_for(left.words - {PERCENT} | {"se"}), None
    heading = Heading(cell, " ".join(f"{above} {cell.text}".split()), words, field, group)
    is_no_count = field in spec.counts and _NOT_A_COUNT.search(heading.text_read.replace("_", " "))
    is_of_rate = group and words & spec.topics and field not in spec.counts
    is_sample_size = is_of_rate and _SAMPLE_SIZE.fullmatch(cell.text)
    return replace(heading, field=None) if is_no_count or is_sample_size else heading


def _column_values(table: Table, heading: Heading) -> list[object]:
    return [table.sheet.at(row, heading.cell.column).value for row in table.body_rows]


def _same_contents(table: Table, first: Heading, second: Heading) -> bool:
    values = _column_values(table, second)
    return not any(values) or values == _column_values(table, first)
