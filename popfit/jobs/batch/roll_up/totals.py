"""Adds up a batch's herds by species, and by folder within each."""

import math
from collections.abc import Sequence

from popfit.basics.wording import counted, squeezed, year_list
from popfit.jobs.batch.ledger import Entry
from popfit.jobs.batch.roll_up.attention import is_untrusted
from popfit.presentation.document import Column, Table, text_column
from popfit.presentation.formats import CHANGE
from popfit.presentation.overviews import Overview

ALL_FOLDERS, TOP_FOLDER = "All folders", "(top folder)"
_Herd = tuple[Entry, Overview]


def totals_table(entries: Sequence[Entry]) -> Table:
    """Each species' total is marked, and its folders follow if it has several."""
    by_species: dict[str, list[_Herd]] = {}
    for herd in _each_once(entries):
        by_species.setdefault(squeezed(herd[1].species), []).append(herd)
    places, groups, marked = [], list[list[_Herd]](), []
    for _, herds in sorted(by_species.items()):
        folders = sorted({entry.folder for entry, _ in herds})
        marked.append(len(groups))
        if len(folders) > 1:
            places.append(ALL_FOLDERS)
            groups.append(herds)
        for folder in folders:
            places.append(folder or TOP_FOLDER)
            groups.append([herd for herd in herds if herd[0].folder == folder])
    rows = [[row for _, row in group] for group in groups]
    aimed = [[row for row in group if row.objective > 0] for group in rows]
    objectives = [sum(row.objective for row in group) or math.nan for group in aimed]
    reached = [_total(group) / aim - 1 for group, aim in zip(aimed, objectives, strict=True)]
    untrusted = [[row for entry, row in group if is_untrusted(entry)] for group in groups]
    columns = [
        text_column("Species", [group[0].species for group in rows]),
        text_column("Folder", places),
        text_column("Year", [year_list(row.year for row in group if row.year) for group in rows]),
        Column("Herds", [*map(len, rows)]),
        Column("Estimate", [*map(_total, rows)]),
        Column("Of which can't be trusted", [*map(_total, untrusted)]),
        Column("Herds with an objective", [*map(len, aimed)]),
        Column("Their objective", objectives),
        Column("From objective", reached, CHANGE),
    ]
    return Table("totals", "Totals", columns, _note(entries), marked)


def _each_once(entries: Sequence[Entry]) -> list[_Herd]:
    """Of two workbooks about one herd, the one with the later year, or else the first."""
    herds = [(e, e.herd) for e in entries if e.herd and math.isfinite(e.herd.estimate)]
    chosen: dict[str, _Herd] = {}
    for entry, row in sorted(herds, key=lambda herd: -(herd[1].year or 0)):
        chosen.setdefault(row.identity or entry.name, (entry, row))
    return list(chosen.values())


def _total(rows: Sequence[Overview]) -> float:
    return sum(row.estimate for row in rows)


def _note(entries: Sequence[Entry]) -> str:
    note = "Totals add each herd's latest reported estimate. A herd in two workbooks counts once."
    if missing := sum(entry.status == "failed" and not entry.overview for entry in entries):
        note += f" They leave out {counted(missing, 'workbook')} that failed."
    return note
