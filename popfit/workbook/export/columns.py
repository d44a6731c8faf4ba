"""What each column of an export is, and why some are left out."""

import re
from dataclasses import replace

from popfit.basics.notices import Findings, refusal
from popfit.basics.wording import listed, squeezed
from popfit.workbook.export.source import place
from popfit.workbook.herd import jcr_reader
from popfit.workbook.herd.columns import COUNTS, SURVIVALS
from popfit.workbook.herd.headings import VOCABULARY
from popfit.workbook.table import Heading, Table
from popfit.workbook.vocabulary import PERCENT

EFFORT_TABLE = jcr_reader._SPEC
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
_NEEDED = {
    "the harvest of males": {"males_harvest", "adult_males_harvest", "yearling_males_harvest"},
    "the harvest of females": {"females_harvest"},
}


def identified(table: Table, findings: Findings) -> Table:
    """The table with only the columns that are taken. Each of the others gets a warning."""
    filled = {cell.column for row in table.body_rows for cell in table.sheet.rows[row]}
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
        left_out.setdefault("no heading", []).append(place(table, 0, column).split(", ")[1])
    for reason, labels in left_out.items():
        findings.warn("left-out", f"Left out {listed(labels)}: {reason}.")
    findings.stop_on_errors()
    if table.body_rows and not columns.keys() - {*KEYS, *EFFORT}:
        raise refusal("no-data", "No column holds a herd's classification, harvest or estimates.")
    return replace(table, headings=tuple(headings), columns=columns)


def missing_harvest(table: Table) -> list[str]:
    """A workbook has these columns whether or not the export did, and reads blanks as zeros."""
    given = {heading.field for heading in table.headings}
    return [what for what, fields in _NEEDED.items() if not fields & given]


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
    if field is None:
        is_other_season = re.search(r"(spring|summer|prehunt)count", label)
        return "not a posthunt count" if is_other_season else "not a heading that popfit knows"
    if field in COUNTS and PERCENT in heading.words:
        return "a percentage, not a number of animals"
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
