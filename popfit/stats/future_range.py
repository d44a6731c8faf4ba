"""Summarises many simulated futures of one population."""

from dataclasses import dataclass, replace

import numpy as np

from popfit.stats import Floats, Ints

# The chances, in percent, for which the exceedance tables give a value.
EXCEEDANCE = (97.5, 90.0, 75.0, 50.0, 25.0, 10.0, 2.5)
OBJECTIVE_BAND = 0.2


@dataclass(frozen=True)
class FutureRange:
    """`size` and `male_ratio` are exceedance level x year. A chance is NaN without its target."""

    years: Ints
    size: Floats
    male_ratio: Floats
    within_objective: Floats
    above_objective: Floats
    below_objective: Floats
    under_threshold: Floats
    extinct: Floats

    def centred_on(self, size: Floats, male_ratio: Floats) -> "FutureRange":
        """With exactly these as the middle, in place of the runs' medians that lie near them."""
        side = np.sign(np.array(EXCEEDANCE) - 50)[:, None]

        def around(levels: Floats, middle: Floats) -> Floats:
            return np.where(side * (middle - levels) > 0, levels, middle)

        return replace(
            self, size=around(self.size, size), male_ratio=around(self.male_ratio, male_ratio)
        )

    def exceeded(self, percent: float) -> Floats:
        return self.size[EXCEEDANCE.index(percent)]

    @property
    def total(self) -> Floats:
        return self.exceeded(50)

    @property
    def lower(self) -> Floats:
        return self.exceeded(97.5)

    @property
    def upper(self) -> Floats:
        return self.exceeded(2.5)


def _percentiles(runs: Floats) -> Floats:
    """Exceedance level x year, without NaNs. A sort is several times as quick as np.percentile."""
    shares, found = 1 - np.array(EXCEEDANCE) / 100, []
    for row in runs:
        known = np.sort(row[~np.isnan(row)])
        ranks = np.arange(len(known))
        found.append(np.interp(shares * ranks[-1], ranks, known) if len(known) else shares * np.nan)
    return np.array(found).T


def summarise(
    years: Ints, posthunt: Floats, male_ratio: Floats, objective: Floats, threshold: float | None
) -> FutureRange:
    """`posthunt` is (young, males, females) x year x run; `objective` has one value a year."""
    totals = posthunt.sum(axis=0)
    unknown = np.full(len(years), np.nan)
    above = (totals > objective[:, None] * (1 + OBJECTIVE_BAND)).mean(axis=1)
    below = (totals < objective[:, None] * (1 - OBJECTIVE_BAND)).mean(axis=1)
    above, below = np.where(np.isnan(objective), np.nan, [above, below])
    return FutureRange(
        years,
        _percentiles(totals),
        _percentiles(male_ratio),
        np.maximum(1 - above - below, 0),
        above,
        below,
        unknown if threshold is None else (totals < threshold).mean(axis=1),
        (posthunt[0] + posthunt[2] < 0.5).mean(axis=1),
    )
