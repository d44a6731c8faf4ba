"""A table with one row for each of many workbooks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from popfit.presentation.document import Column, Table, text_column, with_data
from popfit.presentation.formats import CHANGE, CHANGE_TENTHS, YEAR

LEGEND = (
    "The estimate is the reported model's. For a herd, the 95% interval belongs to the integrated "
    "estimate beside it, and the trend is the mean yearly change over five years."
)


@dataclass(frozen=True)
class Overview:
    """One line about a workbook, for tables of many."""

    name: str
    species: str
    model: str
    verdict: str
    year: int | None = None
    estimate: float = math.nan
    integrated: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    from_objective: float = math.nan
    trend: float = math.nan
    # Equal for two workbooks about the same population; empty if it has no name.
    identity: str = ""
    # The model that popfit recommends, which may not be the one reported, and its estimate.
    recommended: str = ""
    recommended_estimate: float = math.nan
    objective: float = math.nan
    # The reported model's estimate of each year, through `year`.
    by_year: Sequence[tuple[int, float]] = ()


NO_OVERVIEW = Overview("", "", "", "")


def overview_columns(rows: Sequence[Overview]) -> list[Column]:
    return [
        text_column("Herd", [row.name for row in rows], 3),
        text_column("Species", [row.species for row in rows], 1),
        Column("Year", [row.year for row in rows], YEAR),
        text_column("Model", [row.model for row in rows], 1),
        Column("Estimate", [row.estimate for row in rows]),
        Column("Integrated estimate", [row.integrated for row in rows]),
        Column("95% lower", [row.lower for row in rows]),
        Column("95% upper", [row.upper for row in rows]),
        Column("From objective", [row.from_objective for row in rows], CHANGE),
        Column("Trend", [row.trend for row in rows], CHANGE_TENTHS),
        text_column("Verdict", [row.verdict for row in rows], 1),
    ]


def overview_table(rows: Sequence[Overview], note: str) -> Table:
    return Table(
        "overview", "Overview", with_data(*overview_columns(rows)), f"{LEGEND} {note}".strip()
    )
