"""Tells rows of averages from real surveys, which decides the JCR year.

A formula or a fill marks an average, but fills outlive their rows and averages go unmarked. So
the figures themselves have the last word where they are clear.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from popfit.basics.notices import Findings
from popfit.basics.wording import year_list
from popfit.herd.data import HerdData
from popfit.stats import Flags, Floats
from popfit.workbook.data_input.derived import Figure

_RATIOS = ("juvenile_ratio", "male_ratio")
# A colour on more of a column than this is decoration.
_MOST_FILLED = {"yellow": 0.75, "blue": 0.4}
_ROWS_OF_PROPOSALS, _LONGEST_AVERAGE = 2, 10


def with_averages_marked(
    data: HerdData, rows: Sequence[Mapping[str, Figure]], jcr_year: int | None, findings: Findings
) -> HerdData:
    ratios = np.array([data.juvenile_ratio.value, data.male_ratio.value])
    present = ~np.isnan(ratios)
    figures = [[row[field] for row in rows] for field in _RATIOS]
    by_formula = np.array([[figure.is_average for figure in each] for each in figures]) & present
    fills = {colour: _filled(figures, present, colour) for colour in _MOST_FILLED}
    marked = by_formula | fills["yellow"] | fills["blue"]
    classified = np.flatnonzero(present.any(axis=0))
    last_real = max((row for row in classified if not marked[:, row].any()), default=-1)

    def warn(code: str, chosen: Sequence[int], message: str) -> None:
        if chosen:
            cell = data.cell("females", data.years[chosen[-1]])
            text = message.format(year_list(data.years[list(chosen)]))
            findings.warn(code, text, cell or data.cell("male_ratio", data.years[chosen[-1]]))

    stale = [
        row
        for row in np.flatnonzero(marked.any(axis=0) & ~by_formula.any(axis=0)).tolist()
        if (row > last_real or fills["blue"][:, row].any())
        and (data.classified[:, row] % 1 == 0).all()
        and not _is_mean(ratios, row, 0.03 * ratios[:, row])
    ]
    marked[:, stale] = False
    warn(
        "stale-fill",
        stale,
        "The fill on {} marks an average, but the counts there are no average of earlier years, so "
        "they are taken as a real survey. Clear the fill, or the counts if they are made up.",
    )
    latest = [
        row
        for row in classified[-_ROWS_OF_PROPOSALS:]
        if not marked[:, row].any() and data.years[row] > (jcr_year or 0)
    ]
    unmarked = [
        row for row in latest if _is_mean(data.classified, row, 1) or _is_mean(ratios, row, 0.051)
    ]
    marked[:, unmarked] = present[:, unmarked]
    warn(
        "unmarked-average",
        unmarked,
        "The classification of {} is the mean of earlier years, so it is not taken as a survey. If "
        "it was one, set 'JCR year' on the Settings tab.",
    )
    rounded = [
        row
        for row in latest
        if row not in unmarked and (ratios[:, row] % 1 == 0).all() and _is_mean(ratios, row, 0.5)
    ]
    warn(
        "unmarked-average",
        rounded[-1:] if rounded[-1:] == latest[-1:] else [],
        "The ratios of {} are taken as a real survey, but they equal the rounded mean of earlier "
        "years. If they are averages, fill them blue; if not, set 'JCR year' on the Settings tab.",
    )
    return replace(data, juvenile_ratio_averaged=marked[0], male_ratio_averaged=marked[1])


def _filled(figures: Sequence[Sequence[Figure]], present: Flags, colour: str) -> Flags:
    filled = np.array([[figure.has_fill(colour) for figure in each] for each in figures]) & present
    return filled & (filled.sum(axis=1) <= _MOST_FILLED[colour] * present.sum(axis=1))[:, None]


def _is_mean(series: Floats, row: int, tolerance: Floats | float) -> bool:
    """Whether every series' figure in this row is its mean over the same few earlier years."""
    earlier = series[:, :row][:, ~np.isnan(series[:, :row]).any(axis=0)]
    # A second row of proposals repeats the first.
    if earlier.size and (earlier[:, -1] == series[:, row]).all():
        earlier = earlier[:, :-1]
    for count in {*range(3, _LONGEST_AVERAGE + 1), earlier.shape[1]}:
        years = earlier[:, -count:]
        # Where nothing ever changes, every year is the mean of the others.
        varies = (
            years.shape[1] >= 3 and (np.ptp(years, axis=1) > 4 * np.minimum(tolerance, 0.5)).all()
        )
        if varies and (np.abs(years.mean(axis=1) - series[:, row]) <= tolerance).all():
            return True
    return False
