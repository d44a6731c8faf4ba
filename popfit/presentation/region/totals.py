"""Adds herds up by species, and by folder within each."""

import math
from collections.abc import Iterable, Sequence

from popfit.basics.wording import counted, squeezed, year_list
from popfit.presentation.document import Column, Table, text_column
from popfit.presentation.formats import CHANGE
from popfit.presentation.overviews import Overview
from popfit.presentation.region.concerns import Rows, is_untrusted

ALL_FOLDERS, TOP_FOLDER = "All folders", "(top folder)"
_Group = list[Overview]


def totals_table(herds: Rows, failed: int = 0) -> Table:
    """Each species' total is marked, and its folders follow if it has several.

    `herds` are by their workbook's path, with forward slashes.
    """
    by_species: dict[str, dict[str, _Group]] = {}
    for name, row in _each_once(herds):
        folders = by_species.setdefault(squeezed(row.species), {})
        folders.setdefault(name.rpartition("/")[0], []).append(row)
    places, groups, marked = [], list[_Group](), []
    for _, folders in sorted(by_species.items()):
        marked.append(len(groups))
        if len(folders) > 1:
            places.append(ALL_FOLDERS)
            groups.append([row for group in folders.values() for row in group])
        for folder in sorted(folders):
            places.append(folder or TOP_FOLDER)
            groups.append(folders[folder])
    aimed = [[row for row in group if row.objective > 0] for group in groups]
    objectives = [_sum(row.objective for row in group) for group in aimed]
    reached = [_total(group) / aim - 1 for group, aim in zip(aimed, objectives, strict=True)]
    columns = [
        text_column("Species", [group[0].species for group in groups]),
        text_column("Folder", places),
        text_column("Year", [year_list(row.year for row in group if row.year) for group in groups]),
        Column("Herds", [*map(len, groups)]),
        Column("Estimate", [*map(_total, groups)]),
        Column("Of which can't be trusted", [_total(filter(is_untrusted, g)) for g in groups]),
        Column("Herds with an objective", [*map(len, aimed)]),
        Column("Their objective", objectives),
        Column("From objective", reached, CHANGE),
        Column("Harvest", [_sum(row.harvest for row in group) for group in groups]),
        Column("Advised harvest", [_sum(row.advised_total for row in g) for g in groups]),
        Column("Herds with a proposal", [sum(bool(row.proposed) for row in g) for g in groups]),
        Column("Their proposed harvest", [_sum(row.proposed_total for row in g) for g in groups]),
    ]
    return Table("totals", "Totals", columns, _note(list(herds.values()), failed), marked)


def _each_once(herds: Rows) -> list[tuple[str, Overview]]:
    """Of two workbooks about one herd, the one with the later year, or else the first."""
    chosen: dict[str, tuple[str, Overview]] = {}
    for name, row in sorted(herds.items(), key=lambda herd: -(herd[1].year or 0)):
        if math.isfinite(row.estimate):
            chosen.setdefault(row.identity or name, (name, row))
    return list(chosen.values())


def _total(rows: Iterable[Overview]) -> float:
    return sum(row.estimate for row in rows)


def _sum(figures: Iterable[float]) -> float:
    """Of those that are known, and NaN if none is."""
    known = [figure for figure in figures if math.isfinite(figure)]
    return sum(known) if known else math.nan


def _note(herds: Sequence[Overview], failed: int) -> str:
    note = (
        "Totals add each herd's latest reported estimate and that year's harvest. The advised and "
        "proposed harvests are for the season after. A herd in two workbooks counts once."
    )
    if failed:
        note += f" They leave out {counted(failed, 'workbook')} that failed."
    if unestimated := sum(math.isnan(row.estimate) for row in herds):
        note += f" They leave out {counted(unestimated, 'herd')} with no estimate."
    return note
