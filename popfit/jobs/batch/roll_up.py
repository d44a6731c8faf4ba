"""One table of the whole batch, as HTML, xlsx and CSV."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

from popfit.basics.files import write_atomically
from popfit.basics.wording import counted, listed
from popfit.jobs.batch.ledger import Entry
from popfit.jobs.batch.plan import ROLL_UP
from popfit.jobs.saving import save_copy
from popfit.jobs.written import Written
from popfit.presentation.document import (
    Blocks,
    Bullets,
    Column,
    Document,
    Section,
    Table,
    text_column,
)
from popfit.presentation.formats import CHANGE_TENTHS
from popfit.presentation.overviews import LEGEND, Overview, overview_columns
from popfit.report.publication import Publication
from popfit.report.table_csv import table_csv
from popfit.workbook.writing.block_tabs import write_list
from popfit.workbook.writing.draft import Draft

_CAUSES_SHOWN = 3


def tally(entries: Sequence[Entry]) -> str:
    counts = Counter(entry.status for entry in entries)
    parts = [f"{counts[status]} {status}" for status in ("done", "unchanged", "failed")]
    parts += [f"{counts['no input tab']} with no input tab"] * ("no input tab" in counts)
    return f"{counted(len(entries), 'workbook')}: {listed(parts)}."


def same_herds(entries: Sequence[Entry]) -> dict[str, list[str]]:
    """For each workbook that names the same herd as others, those others."""
    by_herd: dict[str, list[str]] = {}
    for entry in entries:
        if entry.overview and entry.overview.identity:
            by_herd.setdefault(entry.overview.identity, []).append(entry.name)
    groups = [names for names in by_herd.values() if len(names) > 1]
    return {name: [other for other in names if other != name] for names in groups for name in names}


def at_most(items: Sequence[object]) -> list[str]:
    more = len(items) - _CAUSES_SHOWN
    return [*map(str, items[:_CAUSES_SHOWN]), *[f"{more} more"] * (more > 0)]


def _remarks(entry: Entry, twins: Sequence[str]) -> str:
    said = at_most(entry.problems) if entry.status == "failed" else []
    said += ["Its older report is stale."] * entry.is_stale
    said += [f"Duplicate: same herd as {listed(at_most(twins))}."] * bool(twins)
    return " ".join([*said, *entry.notes])


def _link(entry: Entry) -> str:
    reports = [
        file
        for end in (".html", ".pdf", ".xlsx", ".xlsm")
        for file in entry.files
        if file.endswith(end)
    ]
    inside = [file for file in reports if not Path(file).is_absolute()]
    return quote(inside[0], errors="surrogateescape") if inside else ""


def roll_up_table(entries: Sequence[Entry]) -> Table:
    """Failures come first."""
    rows, twins = sorted(entries, key=lambda entry: entry.status != "failed"), same_herds(entries)
    columns = [
        replace(text_column("Workbook", [row.name for row in rows], 3), links=[*map(_link, rows)]),
        text_column("Status", [row.status for row in rows], 1),
        *overview_columns([row.overview or Overview("", "", "", "") for row in rows]),
        Column("Change since last run", [row.change for row in rows], CHANGE_TENTHS),
        text_column("Notes", [_remarks(row, twins.get(row.name, ())) for row in rows], 6),
    ]
    failed = [index for index, row in enumerate(rows) if row.status == "failed"]
    return Table("roll-up", "", columns, LEGEND, failed)


def write_roll_up(entries: Sequence[Entry], results: Path) -> Written:
    table, written = roll_up_table(entries), Written()
    summary = f"Run {datetime.datetime.now():%Y-%m-%d %H:%M}. {tally(entries)}"
    # On a page, the notes read better as a list than as a last column.
    names, *_, notes = (column.values for column in table.columns)
    remarks = [f"{name}: {note}" for name, note in zip(names, notes, strict=True) if note]
    blocks: Blocks = [
        Bullets("Needs attention", remarks),
        replace(table, columns=table.columns[:-1]),
    ]
    page = Document("Roll-up", summary, [Section("roll-up", "", blocks)])
    draft = Draft()
    write_list(draft.result_tab("Roll-up"), table)
    for ending, content, save in (
        ("html", Publication("Roll-up", [page], None, None).html(), write_atomically),
        ("xlsx", draft.finish().package.to_bytes(), save_copy),
        ("csv", table_csv(table), write_atomically),
    ):
        with written.attempt():
            save(target := results / f"{ROLL_UP}.{ending}", content)
            written.files.append(target)
    return written
