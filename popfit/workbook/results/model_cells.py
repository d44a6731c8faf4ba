"""Where things stand on a model tab. Rows 3 to 7 follow the user guide's section 13."""

from collections.abc import Sequence
from functools import cache
from itertools import groupby

from openpyxl.utils.cell import absolute_coordinate

from popfit.herd.data import Assumptions
from popfit.herd.species import AgeClass

FIRST_ROW = 10
SIZE_UNIT = 10_000
FIT_CELL, AICC_CELL = "I5", "L6"
CONSTANT_CELLS: dict[AgeClass, str] = {"juvenile": "Q3", "adult": "Q4"}
SIZE_CELLS = {"males": "Q5", "females": "Q6"}
COEFFICIENT_CELL = "Q7"
# The Integrated tab has no first-year sizes, so its Q5 holds the net movement.
NET_GAIN_CELL = "Q5"
JUVENILE_RATIO = "B"
RATE_COLUMNS: dict[AgeClass, str] = {"juvenile": "I", "adult": "M"}
# Hidden copies, by which a rate typed over popfit's own is noticed.
WRITTEN_RATE_COLUMNS: dict[AgeClass, str] = {"juvenile": "AO", "adult": "AP"}
# A line that warns of a proposal which the herd can't supply, and the hidden column behind it.
SHORTAGE_CELL, SHORTAGE_COLUMN = "A7", "AQ"
# A harvest counts as more than the herd can supply once it is over by this many animals.
SHORTAGE_MARGIN = 0.5
# Juveniles, males and females.
PREHUNT, POSTHUNT, HARVEST = ("X", "Y", "Z"), ("AD", "AE", "AF"), ("R", "S", "T")
ASSUMPTION_CELLS = {
    "male_share": "AC3",
    "juvenile_loss": "AC4",
    "male_loss": "AC5",
    "female_loss": "AC6",
    "bull": "AC7",
    "summer": "AC7",
}
LOSSES = ("juvenile_loss", "male_loss", "female_loss")
RECENT_RATE_CELLS = ("AF3", "AF4", "AF5")


@cache
def absolute(cell: str) -> str:
    return absolute_coordinate(cell)


@cache
def assumption(key: str) -> str:
    return absolute(ASSUMPTION_CELLS[key])


def assumption_values(given: Assumptions) -> dict[str, float]:
    return {
        "male_share": given.male_share,
        **dict(zip(LOSSES, given.wounding_loss, strict=True)),
        "bull": given.bull_adjustment,
        "summer": given.over_summer_survival,
    }


@cache
def wounding(animal_class: int) -> str:
    """What turns a harvest into a kill."""
    return f"(1+{assumption(LOSSES[animal_class])})"


@cache
def recent_rate(animal_class: int) -> str:
    return absolute(RECENT_RATE_CELLS[animal_class])


def areas(letter: str, rows: Sequence[int]) -> list[str]:
    """The cells of these years' rows, with neighbours joined into ranges."""
    runs = [
        [row + FIRST_ROW for _, row in run]
        for _, run in groupby(enumerate(rows), lambda p: p[1] - p[0])
    ]
    return [
        f"{letter}{run[0]}:{letter}{run[-1]}" if len(run) > 1 else f"{letter}{run[0]}"
        for run in runs
    ]


def cell_list(letter: str, rows: Sequence[int]) -> str:
    return ",".join(areas(letter, rows))
