"""How a workbook's estimate last changed, comparing a year only with itself."""

import math
from dataclasses import dataclass

from popfit.presentation.formats import CHANGE_TENTHS, COUNT
from popfit.presentation.overviews import Overview

# Less than this would be shown as 0.0%.
_LEAST = 0.0005


@dataclass(frozen=True)
class Reported:
    """What the last good run reported. A failed run leaves it as it is."""

    year: int | None
    estimate: float
    model: str = ""
    by_year: tuple[tuple[int, float], ...] = ()

    @classmethod
    def of(cls, row: Overview) -> "Reported":
        return cls(row.year, row.estimate, row.model, tuple(row.by_year))

    def estimate_for(self, year: int | None) -> float:
        return self.estimate if year == self.year else dict(self.by_year).get(year or 0, math.nan)


@dataclass(frozen=True)
class Change:
    """`date` is of the run that found it."""

    date: str
    old: Reported
    new: Reported

    @property
    def year(self) -> int | None:
        """The last year that both runs reach."""
        return min(filter(None, (self.old.year, self.new.year)), default=None)

    @property
    def share(self) -> float:
        """Undefined unless both runs have an estimate of that year."""
        return _growth(self.old.estimate_for(self.year), self.new.estimate_for(self.year))

    @property
    def size(self) -> float:
        """The share without its sign. If no year is in both runs, their own years are compared."""
        apart = _growth(self.old.estimate, self.new.estimate)
        return abs(apart if math.isnan(self.share) else self.share)

    def __str__(self) -> str:
        old, new, year = self.old, self.new, self.year
        if math.isnan(self.share):
            said = f"The estimate went from {_with_year(old)} to {_with_year(new)} on {self.date}."
        else:
            before, after = (COUNT(run.estimate_for(year)) for run in (old, new))
            said = (
                f"The estimate{f' for {year}' if year else ''} went from {before} to {after} "
                f"({CHANGE_TENTHS(self.share)}) on {self.date}."
            )
        if old.model and new.model and old.model != new.model:
            said += f" The model went from {old.model} to {new.model}."
        return said


def change_between(old: Reported | None, new: Reported, date: str) -> Change | None:
    if old is None:
        return None
    change = Change(date, old, new)
    is_other_model = bool(old.model and new.model) and old.model != new.model
    return change if old.year != new.year or change.size >= _LEAST or is_other_model else None


def _growth(before: float, after: float) -> float:
    return after / before - 1 if before else math.nan


def _with_year(run: Reported) -> str:
    return f"{COUNT(run.estimate)} for {run.year}" if run.year else COUNT(run.estimate)
