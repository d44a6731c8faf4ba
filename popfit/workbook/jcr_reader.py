"""Reads the JCR tab: what the report needs and DataInput doesn't hold."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, groupby, pairwise

from popfit.basics.notices import Findings
from popfit.herd.jcr import JcrEntries
from popfit.tables.entries import EntryReader
from popfit.tables.labels import Labelled, find_labelled
from popfit.tables.tab_names import TabName
from popfit.tables.table import (
    NOTES,
    Table,
    account_for_boxes,
    check_headings,
    field_finder,
    locate_table,
    simple_spec,
)
from popfit.tables.table_end import LONGEST_HEADING
from popfit.tables.vocabulary import Vocabulary, Words
from popfit.tables.years import figures_in, rows_by_year
from popfit.workbook.narrative_reader import narrative_text
from popfit.xlsx.sheet import UNCALCULATED, Cell, Sheet, cell_list

JCR_TAB = TabName("JCR", "jcrinput jcrdata jobcompletionreport")
LABELS = {
    "hunt_areas": "Hunt areas",
    "strategy": "Management strategy|Strategy",
    "prepared_by": "Prepared by",
    "agency": "Agency",
    "narrative": "Narrative",
}
HEADINGS = {
    "year": "Year",
    "hunters": "Hunters|Total hunters",
    "licenses": "Active licenses|Licenses",
    "days": "Recreation days|Days|Hunter days",
}
_WORDS = Vocabulary(
    {
        "hunters": "hunter",
        "licenses": "license licence licences lic",
        "recreation": "rec",
        "areas": "area",
        "management": "mgmt",
    }
)
EFFORT_TABLE = simple_spec(
    _WORDS,
    HEADINGS,
    "year",
    "Year, Hunters, Active licenses, Recreation days",
    counts=frozenset(HEADINGS) - {"year"},
    words_matter=True,
)
_LABEL_FOR = field_finder(_WORDS, LABELS)
_COLON = re.compile("[:=]")
_WORDS_IN_A_SENTENCE = 4
# "Note that the winter was hard" may well be meant for the report.
_MARKED_AS_NOTE = re.compile(r"\W*(notes|comments?|remarks?|sources?|note(?! \w))\b", re.IGNORECASE)


def read_jcr(sheet: Sheet, counts_from_1904: bool, findings: Findings) -> JcrEntries:
    if table := effort_table(sheet):
        check_headings(table, EFFORT_TABLE, findings)
    label = _narrative_label(sheet)
    story = _cells_from(label, sheet, table) if label else []
    found = _details(_with_cells(sheet, set(sheet) - set(story)), table)
    texts, places = {}, {}
    if label:
        story = _narrative_cells(sheet, story, found)
        texts["narrative"] = narrative_text(story, counts_from_1904, findings)
        places["narrative"] = (story[0] if story else label).address
        findings.cells.pass_over([label])
        if story and story[0].value != UNCALCULATED:
            findings.cells.use(story[0], texts["narrative"], "Narrative")
    for key, item in found.items():
        texts[key] = _text(item.value, findings)
        findings.cells.pass_over([item.label])
        if texts[key]:
            findings.cells.use(item.value, texts[key], LABELS[key].split("|")[0])
    if texts and not table:
        account_for_boxes(sheet, EFFORT_TABLE, findings)
    if sheet.rows and not (table or texts):
        message = "This tab is not used: it has none of the JCR labels that popfit new writes."
        findings.warn("no-table", message, sheet.at(1, 1).address)
    effort = _effort(table, counts_from_1904, findings, places) if table else {}
    if texts:
        labels = [item.label for item in found.values()] + ([label] if label else [])
        _warn_of_stray_prose(sheet, min(cell.row for cell in labels), findings)
    return JcrEntries(effort, **texts, model_notes={}, cells=places)


def effort_table(sheet: Sheet) -> Table | None:
    """The table of hunters and days, as against any that the writer put in the narrative."""
    label = _narrative_label(sheet)
    if label is None:
        return locate_table(sheet, EFFORT_TABLE)
    if table := _table_within(sheet, range(label.row)):
        if _is_beside(label, table):
            return locate_table(sheet, EFFORT_TABLE)
        return replace(table, end_row=table.end_row or label.row)
    end = max(sheet.rows) + 1
    table = _table_within(sheet, range(label.row, end))
    while table and not _is_beside(label, table):
        later = _table_within(sheet, range(table.header_row + 1, end))
        if not _is_writers(table, label, has_another=later is not None):
            break
        table = later
    return table


def _is_writers(table: Table, label: Cell, has_another: bool) -> bool:
    """A table of seasons may be headed Year and Licenses too. It takes two signs to say so."""
    is_indented = table.headings[0].cell.column > label.column
    others = sum(not h.field and not NOTES.search(h.label) for h in table.headings)
    has_little_effort = "hunters" not in table.columns and others >= len(table.columns) - 1
    if others:
        return is_indented or has_another or has_little_effort
    return is_indented and has_another


def _table_within(sheet: Sheet, rows: range) -> Table | None:
    cells = [cell for cell in sheet if cell.row in rows]
    # locate_table searches only the first rows, which a long narrative would use up.
    headings = (cell for cell in cells if EFFORT_TABLE.field_for(_name_in(cell)) == "year")
    top = min((cell.row for cell in headings), default=rows.stop) - 1
    table = locate_table(_with_cells(sheet, (c for c in cells if c.row >= top)), EFFORT_TABLE)
    return replace(table, sheet=sheet) if table else None


def _with_cells(sheet: Sheet, cells: Iterable[Cell]) -> Sheet:
    return replace(sheet, cells={(cell.row, cell.column): cell for cell in cells})


def _is_beside(label: Cell, table: Table) -> bool:
    """Whether the narrative stands to the right of the table."""
    return all(heading.cell.column < label.column for heading in table.columns.values())


def _name_in(cell: Cell) -> Words:
    """The words of a label or heading. A label's value may follow a colon."""
    name = _COLON.split(cell.text, 1)[0]
    is_short_text = isinstance(cell.value, str) and len(name) <= LONGEST_HEADING
    return _WORDS.words(name) if is_short_text else frozenset()


def _field_of(cell: Cell) -> str | None:
    return _LABEL_FOR(_name_in(cell))


def _narrative_label(sheet: Sheet) -> Cell | None:
    cells = (cell for row in sheet.rows.values() for cell in row)
    return next((cell for cell in cells if _field_of(cell) == "narrative"), None)


def _cells_from(label: Cell, sheet: Sheet, table: Table | None) -> list[Cell]:
    """The label and everything after it, down to the table or the end of the tab."""
    cells = [cell for row in sheet.rows.values() for cell in row if cell.place >= label.place]
    if table and _is_beside(label, table):
        return [cell for cell in cells if cell.column >= label.column]
    if table and table.top_row > label.row:
        return [cell for cell in cells if cell.row < table.top_row]
    return cells


def _details(sheet: Sheet, table: Table | None) -> dict[str, Labelled]:
    """Each value stands beside its label, or else just below it."""

    def is_label(cell: Cell) -> bool:
        return _field_of(cell) is not None

    found = find_labelled(sheet, table, _WORDS, _LABEL_FOR, is_label)
    found.pop("narrative", None)
    for key, item in found.items():
        next_row = sheet.rows.get(item.label.row + 1, [])
        below = next((cell for cell in next_row if cell.column >= item.label.column), None)
        is_taken = any(other.value is below for other in found.values())
        if below and not (item.value.text or is_taken) and _could_be_value(below, sheet, table):
            found[key] = Labelled(item.label, below)
    return found


def _could_be_value(cell: Cell, sheet: Sheet, table: Table | None) -> bool:
    """Not if it is a label itself, whether or not popfit knows it, or heads the table."""
    is_heading = table and cell.row >= table.top_row
    if _field_of(cell) or cell.text.endswith(":") or is_heading:
        return False
    row = sheet.rows[cell.row]
    return len(row) == 1 or all(_field_of(sheet.at(cell.row - 1, other.column)) for other in row)


def _narrative_cells(sheet: Sheet, cells: list[Cell], found: dict[str, Labelled]) -> list[Cell]:
    """`cells` begin with the label. Adds to `found` the details that are typed further down.

    Details after the narrative are left out of it. One in its midst may be a line of the text that
    only looks like a detail, so it is printed as well.
    """
    label, *rest = cells
    for key, item in found.items():
        below = sheet.at(label.row + 1, item.label.column)
        # With the labels across a row, their values are in the next.
        if item.label.row == label.row and not item.value.text and below in rest:
            found[key] = Labelled(item.label, below)
            rest.remove(below)
    rows = [list(row) for _, row in groupby(rest, lambda cell: cell.row)]

    def details_in(row: list[Cell]) -> dict[str, Labelled]:
        is_new = _field_of(row[0]) not in (None, *found) and row[0].column == label.column
        return _details(_with_cells(sheet, row), None) if is_new and len(row) <= 2 else {}

    while rows and (details := details_in(rows[-1])):
        is_empty = not any(item.value.text for item in details.values())
        if is_empty and rows[0][0].column == label.column and len(rows) > 1:
            # The narrative is typed in this column, so this is its last line.
            break
        found |= details
        rows.pop()
    for row, following in pairwise(rows):
        heads_a_table = len(following) > 1 and not _field_of(following[0])
        if len(row) == 2 and not heads_a_table:
            found |= details_in(row)
    opening = [replace(label, value=text, formula=None) for text in _COLON.split(label.text, 1)[1:]]
    return [cell for cell in chain(opening, *rows) if cell.text]


def _text(cell: Cell, findings: Findings) -> str:
    if cell.look.is_date and isinstance(cell.value, float):
        message = "Excel turned this into a date, so it is left out. Format as Text and retype it."
        findings.warn("unreadable", message, cell.address)
        return ""
    return cell.text


def _warn_of_stray_prose(sheet: Sheet, first_label_row: int, findings: Findings) -> None:
    """Sentences among the labels, or in or below the table, may have been meant for the report."""
    record, table = findings.cells, findings.cells.tables[sheet.name]
    notes = {heading.cell.column for heading in table.headings if NOTES.search(heading.cell.text)}
    stray = [
        cell
        for number, row in sheet.rows.items()
        if number > first_label_row and number not in (table.top_row, table.header_row)
        if not any(_MARKED_AS_NOTE.match(cell.text) for cell in row)
        for cell in row
        if cell.column not in notes and _is_prose(cell, table)
        if cell.place not in record.used and cell.place not in record.harmless
    ]
    if stray:
        findings.cells.pass_over(stray)
        findings.warn(
            "unprinted-text",
            f"The text in {cell_list(stray)} is not printed. To print it, insert rows under the "
            "Narrative label and move it there. If it is only a note, begin it with Notes.",
            stray[0].address,
        )


def _is_prose(cell: Cell, table: Table) -> bool:
    """A sentence, or any words that stand alone below the table's headings."""
    is_alone = cell.row > table.header_row and len(table.sheet.rows[cell.row]) == 1
    is_words = isinstance(cell.value, str) and any(map(str.isalpha, cell.text))
    return len(cell.text.split()) >= _WORDS_IN_A_SENTENCE or (is_alone and is_words)


def _effort(
    table: Table, counts_from_1904: bool, findings: Findings, places: dict[str, str]
) -> dict[str, dict[int, float]]:
    """Adds each year's first cell to `places`."""
    fields = [key for key in HEADINGS if key in table.columns and key != "year"]
    reader = EntryReader(findings)
    if not any(figures_in(table, row, fields) for row in table.body_rows):
        return {}
    rows = rows_by_year(table, findings, counts_from_1904, gaps_allowed=True)
    places |= {
        f"effort {year}": table.cell_or_blank(row, fields[0]).address for year, row in rows.items()
    }
    effort = {}
    for key in fields:
        what = f"The number of {key}"
        entries = {year: reader.count(table.cell(row, key), what) for year, row in rows.items()}
        reader.warn_of_slips(list(entries.values()), what)
        effort[key] = {year: entry.value for year, entry in entries.items() if entry.present}
    return effort
