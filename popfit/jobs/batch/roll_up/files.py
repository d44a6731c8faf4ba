"""One table of the whole batch, as HTML, xlsx and CSV."""

import datetime
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from popfit.basics.files import write_atomically
from popfit.basics.wording import counted, listed, winter
from popfit.herd.data import CLASS_NAMES
from popfit.jobs.batch.ledger import Entry
from popfit.jobs.batch.plan import ROLL_UP
from popfit.jobs.batch.roll_up.attention import concerns, duplicate, failure, herds_of, twins_of
from popfit.jobs.batch.roll_up.page import roll_up_page
from popfit.jobs.safekeeping.saving import save_copy
from popfit.jobs.written import Written
from popfit.presentation.document import Column, Table, text_column
from popfit.presentation.formats import CHANGE_TENTHS, YEAR
from popfit.presentation.overviews import LEGEND, NO_OVERVIEW, overview_columns
from popfit.presentation.region.totals import totals_table
from popfit.report.table_csv import table_csv
from popfit.workbook.layout.block_tabs import write_list
from popfit.xlsx.writing.draft import Draft


def tally(entries: Sequence[Entry]) -> str:
    counts = Counter(entry.status for entry in entries)
    parts = [f"{counts[status]} {status}" for status in ("done", "unchanged", "failed")]
    if "no input tab" in counts:
        parts.append(f"{counts['no input tab']} with no input tab")
    return f"{counted(len(entries), 'workbook')}: {listed(parts)}."


def _remarks(entry: Entry, twins: Sequence[str]) -> str:
    copy = entry.copy and f"Read from {entry.copy}."
    return " ".join(
        filter(None, (copy, failure(entry), duplicate(twins), entry.conflict, *entry.notes))
    )


def _by_class(kind: str, harvests: Sequence[Sequence[float]]) -> list[Column]:
    return [
        Column(f"{kind} {name}", [each[index] if each else math.nan for each in harvests])
        for index, name in enumerate(CLASS_NAMES)
    ]


def _winter_of(year: int | None) -> str:
    return f"Winter of {winter(year)}" if year else ""


def roll_up_table(entries: Sequence[Entry]) -> Table:
    """Programs read these columns, so a new one goes last."""
    twins, raised = twins_of(entries), concerns(entries)
    rows = [entry.overview or NO_OVERVIEW for entry in entries]
    changes = [entry.shown_change for entry in entries]
    needs = [[each.title for each in raised if entry.name in each.said] for entry in entries]
    columns = [
        text_column("Workbook", [entry.name for entry in entries], 3),
        text_column("Status", [entry.status for entry in entries], 1),
        *overview_columns(rows),
        Column(
            "Change since last run", [c.share if c else math.nan for c in changes], CHANGE_TENTHS
        ),
        text_column("Notes", [_remarks(entry, twins.get(entry.name, ())) for entry in entries], 6),
        text_column("Needs attention", ["; ".join(titles) for titles in needs], 3),
        text_column("Changed on", [change.date if change else "" for change in changes], 1),
        Column("Year compared", [change and change.year for change in changes], YEAR),
        Column("Objective", [row.objective for row in rows]),
        text_column("Recommended model", [row.recommended for row in rows], 1),
        Column("Recommended estimate", [row.recommended_estimate for row in rows]),
        text_column("Folder", [entry.folder for entry in entries]),
        Column("Harvest", [row.harvest for row in rows]),
        Column("Advised harvest", [row.advised_total for row in rows]),
        Column("Proposed harvest", [row.proposed_total for row in rows]),
        *_by_class("Advised", [row.advised for row in rows]),
        *_by_class("Proposed", [row.proposed for row in rows]),
        Column("Males per 100 females", [row.male_ratio for row in rows]),
        text_column("Suspected die-off", [_winter_of(row.die_off) for row in rows]),
        text_column("Office workbook", [entry.office for entry in entries]),
        text_column("Office settings", ["; ".join(entry.inherited) for entry in entries], 4),
    ]
    failed = [index for index, entry in enumerate(entries) if entry.status == "failed"]
    return Table("roll-up", "", columns, LEGEND, failed)


def write_roll_up(entries: Sequence[Entry], results: Path) -> Written:
    entries = sorted(entries, key=lambda entry: entry.status != "failed")
    failed = sum(entry.status == "failed" and not entry.overview for entry in entries)
    table, totals = roll_up_table(entries), totals_table(herds_of(entries), failed)
    summary = f"Run {datetime.datetime.now():%Y-%m-%d %H:%M}. {tally(entries)}"
    draft = Draft()
    write_list(draft.result_tab("Roll-up"), table)
    if len(totals):
        # A marked row would be red there.
        write_list(tab := draft.result_tab("Totals"), replace(totals, marked=()))
        tab.put(len(totals) + 3, 1, totals.note)
    written = Written()
    for ending, content, save in (
        ("html", roll_up_page(entries, summary, totals), write_atomically),
        ("xlsx", draft.finish().package.to_bytes(), save_copy),
        ("csv", table_csv(table), write_atomically),
    ):
        with written.attempt():
            save(target := results / f"{ROLL_UP}.{ending}", content)
            written.files.append(target)
    return written
