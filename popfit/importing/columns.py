"""What each column of an export is, and why some are left out."""

import re
from dataclasses import replace

from openpyxl.utils.cell import get_column_letter

from popfit.basics.notices import Findings, refusal
from popfit.basics.wording import listed, squeezed
from popfit.importing.source import place
from popfit.tables.parsing import is_blank
from popfit.tables.table import Heading, Table
from popfit.tables.vocabulary import PERCENT
from popfit.workbook import jcr_reader
from popfit.workbook.data_input.columns import COUNTS, RATIOS, SURVIVALS
from popfit.workbook.data_input.headings import VOCABULARY

EFFORT_TABLE = jcr_reader.EFFORT_TABLE
EFFORT = tuple(field for field in jcr_reader.HEADINGS if field != "year")
KEYS = ("herd", "species", "year")
# Best first: a table may have a herd's name, its code and its hunt area too.
_NAMING = {
    "herd": [
        f"{kind}{part}"
        for kinds in (
            "herd herdunit dau dataanalysisunit",
            "unit managementunit mgmtunit gmu wmu dmu",
            "area studyarea huntarea",
        )
        for part in ("name", "", "code", "id", "number", "num", "no")
        for kind in kinds.split()
    ],
    "species": ["species", "speciesname", "commonname", "speciescode", "spp", "sp"],
}
_WINTER_COUNT = re.compile(r"(winter|posthunt|postseason)counts?(after(this|the)?hunt)?")
_MODELLED = re.compile(r"model|publish|predict")
_UNKNOWN_HARVEST = "not the harvest of a class that popfit knows, so it is not taken off the herd"
_IMPLIED = {"classification", "per", "female", "ratio", "total"}
_NEEDED = {
    "the harvest of males": {"males_harvest", "adult_males_harvest", "yearling_males_harvest"},
    "the harvest of females": {"females_harvest"},
}


def identified(table: Table, findings: Findings) -> Table:
    """The table with only the columns that are taken. Each of the others gets a warning."""
    filled = _filled_columns(table)
    headings = [replace(heading, field=_field(heading)) for heading in table.headings]
    fields = {heading.field for heading in headings if heading.cell.column in filled}
    columns = _naming_columns(headings, filled)
    left_out: dict[str, list[str]] = {}
    for heading in headings:
        if heading in columns.values():
            continue
        reason = _reason_to_leave_out(heading, fields)
        if heading.cell.column not in filled and heading.field != "year":
            reason = "empty"
        elif heading.field and not reason:
            first = columns.setdefault(heading.field, heading)
            if first is heading:
                continue
            reason = _repeated(table, first, heading, findings)
        left_out.setdefault(reason, []).append(f"'{heading.label}'")
    for column in sorted(filled - {heading.cell.column for heading in headings}):
        left_out.setdefault("no heading", []).append(f"column {get_column_letter(column)}")
    spec = replace(table.spec, labels=frozenset(KEYS))
    taken = replace(table, spec=spec, headings=tuple(headings), columns=columns)
    _refuse_misnamed_harvest(taken, left_out.get(_UNKNOWN_HARVEST, []), findings)
    findings.stop_on_errors()
    if unobvious := [
        f"'{heading.label}' as the {_meaning(field)}"
        for field, heading in columns.items()
        if field not in EFFORT
        and (VOCABULARY.words(heading.label) ^ VOCABULARY.words(_meaning(field))) - _IMPLIED
    ]:
        findings.warn("taken", f"Took {listed(unobvious)}.")
    for reason, labels in left_out.items():
        findings.warn("left-out", f"Left out {listed(labels)}: {reason}.")
    if table.body_rows and not columns.keys() - {*KEYS, *EFFORT}:
        raise refusal("no-data", "No column holds a herd's classification, harvest or estimates.")
    return taken


def _meaning(field: str) -> str:
    name = (COUNTS | RATIOS | SURVIVALS).get(field.removesuffix("_se"), field)
    return name.lower().removeprefix("the ") + " SE" * field.endswith("_se")


def _refuse_misnamed_harvest(table: Table, unknown: list[str], findings: Findings) -> None:
    if unknown and (missing := missing_harvest(table)):
        findings.error(
            "missing-column",
            f"The table has no column for {listed(missing, 'or')}, and popfit doesn't know "
            f"{listed(unknown, 'or')}. Use the headings 'Male harvest' and 'Female harvest'.",
        )


def missing_harvest(table: Table) -> list[str]:
    """A workbook has these columns whether or not the export did, and reads blanks as zeros."""
    # An empty column says that there was no such harvest.
    filled = _filled_columns(table)
    given = {*table.columns, *(h.field for h in table.headings if h.cell.column not in filled)}
    return [what for what, fields in _NEEDED.items() if not fields & given]


def _filled_columns(table: Table) -> set[int]:
    cells = (cell for row in table.body_rows for cell in table.sheet.rows[row])
    return {cell.column for cell in cells if not is_blank(cell.text)}


def _field(heading: Heading) -> str | None:
    # A group heading runs on over the columns to its right, so each is also tried alone.
    for text in (heading.label, heading.cell.text):
        if (field := EFFORT_TABLE.field_for(EFFORT_TABLE.vocabulary.words(text))) in EFFORT:
            return field
        if _WINTER_COUNT.fullmatch(squeezed(text)):
            return "trend_count"
        if VOCABULARY.words(text) == {"adult", "per", "female"}:
            return "adult_male_ratio"
    return heading.field


def _naming_columns(headings: list[Heading], filled: set[int]) -> dict[str, Heading]:
    by_text = {
        squeezed(text): heading
        for heading in reversed(headings)
        for text in (heading.cell.text, heading.label)
        if heading.cell.column in filled
    }
    return {
        field: next(by_text[name] for name in names if name in by_text)
        for field, names in _NAMING.items()
        if by_text.keys() & names
    }


def _reason_to_leave_out(heading: Heading, fields: set[str | None]) -> str:
    label, field = squeezed(heading.label), heading.field
    if _MODELLED.search(label) and (field or "estimate" in label or "pop" in label):
        return "a model's result is not field data"
    if field in (None, *COUNTS, *EFFORT) and PERCENT in heading.words:
        return "a share, not a number"
    if field is None and "harvest" in heading.words:
        return _UNKNOWN_HARVEST
    if field is None:
        is_other_season = re.search(r"(spring|summer|prehunt)count", label)
        return "not a posthunt count" if is_other_season else "not a heading that popfit knows"
    if field.startswith("abundance") and re.search(r"prehunt|preseason", label):
        return "not a posthunt estimate"
    if field in ("abundance", *SURVIVALS) and f"{field}_se" not in fields:
        advice = ". If it is a raw count, head it 'Trend count'" * (field == "abundance")
        return "" if field == "yearling_survival" else f"no SE is given{advice}"
    return ""


def _repeated(table: Table, first: Heading, second: Heading, findings: Findings) -> str:
    def contents(heading: Heading) -> list[str]:
        return [table.sheet.at(row, heading.cell.column).text for row in table.body_rows]

    if contents(first) != contents(second):
        message = f"It means the same as '{first.label}'. Rename or remove one of them."
        findings.error(
            "repeated-column", message, place(table, second.cell.row, second.cell.column)
        )
    return f"it repeats '{first.label}'"
