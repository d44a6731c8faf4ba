"""Values that stand beside a label, and the box that says what a workbook is about."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from popfit.basics.about import About
from popfit.basics.notices import Findings
from popfit.tables.parsing import cell_date, is_blank
from popfit.tables.table import Table
from popfit.tables.vocabulary import Vocabulary, Words
from popfit.xlsx.sheet import Cell, Sheet

_REACH = 8
_ABOUT_WORDS = Vocabulary(
    {
        "species": "sp spp",
        "unit": "herd dau area",
        "biologist": "bio author modeler modeller observer prepared",
        "date": "",
        "input": "inputs",
    },
    "name and by model study id code common box management run",
)
COLOUR_KEY = re.compile(
    r"^example$|field data|^raw field|^derived|averaged|projected|optimi[sz]ed|colou?r key", re.I
)
_OTHER_BOXES = re.compile(
    r"assumption|colou?r key|^example$|sex ratio|wounding|adjustment|summer.*surv|sightab"
    r"|^raw field",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Labelled:
    """`value` is an empty cell when nothing stands beside the label."""

    label: Cell
    value: Cell


def cells_outside(sheet: Sheet, table: Table | None) -> Iterator[Cell]:
    """Every cell that isn't in one of the table's columns beside a year or other key."""
    for row, cells in sheet.rows.items():
        below_table = table is not None and row > table.header_row and len(cells) <= 4
        for cell in cells:
            if table is None or below_table or not table.holds(cell):
                yield cell


def find_labelled(
    sheet: Sheet,
    table: Table | None,
    vocabulary: Vocabulary,
    field_for: Callable[[Words], str | None],
    ends_search: Callable[[Cell], bool],
) -> dict[str, Labelled]:
    """The first value for each field. `ends_search` spots cells that belong to something else."""
    found: dict[str, Labelled] = {}
    for cell in cells_outside(sheet, table):
        if not isinstance(cell.value, str) or len(cell.value) > 150:
            continue
        name, rest = [*re.split(r"[:=](?!\w)|[:=](?=[A-Z\d][^:]*$)", cell.text, maxsplit=1), ""][:2]
        field = field_for(vocabulary.words(name))
        if field is None or (field in found and found[field].value.text):
            continue
        value = sheet.at(cell.row, cell.column + 1)
        if rest.strip(" :="):
            value = replace(cell, value=rest.strip(" :="), formula=None)
        elif beside := [c for c in sheet.rows[cell.row] if _is_beside(cell, c)]:
            # The cell after a colon is a value even if, like Wounding Creek, it reads as a label.
            edge = merge.right if (merge := sheet.merge_at(cell.row, cell.column)) else cell.column
            is_boxed = cell.text.endswith(":") and beside[0].column == edge + 1
            is_value = is_boxed and not beside[0].text.endswith((":", "="))
            value = (
                beside[0] if is_value or not ends_search(beside[0]) else replace(value, value=None)
            )
        found[field] = Labelled(cell, value)
    return found


def _is_beside(label: Cell, other: Cell) -> bool:
    return 0 < other.column - label.column <= _REACH and other.text not in ("=", ":")


def _about_field(words: Words) -> str | None:
    field = next(iter(words)) if len(words) == 1 else None
    return field if field in ("species", "unit", "biologist", "date") else None


def _belongs_elsewhere(cell: Cell) -> bool:
    is_label = cell.text.endswith((":", "=")) or _about_field(_ABOUT_WORDS.words(cell.text))
    return bool(_OTHER_BOXES.search(cell.text) or (is_label and not re.search(r"\d", cell.text)))


def find_about(sources: Sequence[tuple[Sheet, Table | None]]) -> dict[str, Cell]:
    """The cells that hold the species, unit, biologist and date, from the first sheet with each."""
    cells: dict[str, Cell] = {}
    for sheet, table in sources:
        labelled = find_labelled(sheet, table, _ABOUT_WORDS, _about_field, _belongs_elsewhere)
        found = {field: item.value for field, item in labelled.items()}
        if "species" not in found:
            found = _bare_box(sheet, table) | found
        for field, cell in found.items():
            if field not in cells or (cell.text and not cells[field].text):
                cells[field] = cell
    return cells


def _bare_box(sheet: Sheet, table: Table | None) -> dict[str, Cell]:
    """Species and biologist, then unit and date, with no labels under the word INPUT."""
    outside = list(cells_outside(sheet, table))
    title = next((c for c in outside if _ABOUT_WORDS.words(c.text) == {"input"}), None)
    if title is None:
        return {}
    end = table.top_row if table and table.top_row > title.row else title.row + 6
    below = [cell for cell in outside if title.row < cell.row < min(end, title.row + 6)]
    edge = min(
        (c.column for c in below if _belongs_elsewhere(c) and c.column > title.column),
        default=title.column + _REACH,
    )
    box = [cell for cell in below if title.column - 1 <= cell.column < edge]
    if not box:
        return {}
    top, left = box[0].row, min(cell.column for cell in box)
    columns = sorted({cell.column for cell in box})
    if len(columns) == 1 and len(box) == 4:
        return dict(zip(("species", "biologist", "unit", "date"), box, strict=True))
    second = next((cell.row for cell in box if cell.row > top), top + 1)
    right = columns[1] if len(columns) > 1 else None
    cells = {"species": sheet.at(top, left), "unit": sheet.at(second, left)}
    if right:
        cells |= {"biologist": sheet.at(top, right), "date": sheet.at(second, right)}
    return cells


def read_about(cells: dict[str, Cell], counts_from_1904: bool, findings: Findings) -> About:
    def text(field: str) -> str:
        cell = cells.get(field)
        # A formula that points at an empty cell shows 0.
        empty = cell is None or is_blank(cell.text) or (cell.formula and cell.value == 0)
        return "" if empty or cell is None else cell.text

    for field, cell in cells.items():
        if text(field):
            findings.cells.use(cell, cell.text, field.capitalize())
    date = cell_date(cells["date"], counts_from_1904) if text("date") else None
    if date:
        findings.cells.use(cells["date"], date.isoformat())
    if text("date") and date is None:
        message = f"'{text('date')}' is not a whole date, so it is left out. Type it as 2026-02-15."
        findings.warn("unreadable-date", message, cells["date"].address)
    elif (
        date
        and re.fullmatch(r"\d\d?[-/]\d\d?[-/]\d+", text("date"))
        and date.month != date.day <= 12
    ):
        findings.warn(
            "ambiguous-date",
            f"'{text('date')}' is read month first, as {date:%B} {date.day}, {date.year}. To be "
            f"sure, type it as {date.isoformat()}.",
            cells["date"].address,
        )
    return About(text("species"), text("unit"), text("biologist"), date)
