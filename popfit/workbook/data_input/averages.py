"""Tells rows of averages from real surveys, which decides the JCR year.

A formula or a fill marks an average, but fills outlive their rows and averages go unmarked. So
the figures themselves have the last word where they are clear. Where they are not, the row is
taken as a survey and the biologist is asked.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from popfit.basics.notices import Findings
from popfit.basics.wording import year_list
from popfit.herd.data import FEMALES, HerdData
from popfit.stats import Flags, Floats
from popfit.workbook.data_input.derived import Figure

_RATIOS = ("juvenile_ratio", "male_ratio")
# A colour on more of a column than this is decoration.
_MOST_FILLED = {"yellow": 0.75, "blue": 0.4}
_ROWS_OF_PROPOSALS, _SHORTEST_AVERAGE, _LONGEST_AVERAGE = 2, 3, 10
# An unmarked row is an average if a real survey would match a mean so closely less often than this.
_BEYOND_COINCIDENCE = 1 / 1000
# A match that most surveys would give, as where the figures never change, isn't worth a question.
_TO_BE_EXPECTED = 1 / 2
# Made-up counts are rough: their ratios can be this share away from the mean that they stand for.
_ROUGHLY = 0.03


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
        and not _could_be_made_up(data.classified, ratios, row)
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
    chances = {row: _chance_of_coincidence(data.classified, ratios, row) for row in latest}
    unmarked = [row for row in latest if chances[row] < _BEYOND_COINCIDENCE]
    marked[:, unmarked] = present[:, unmarked]
    warn(
        "unmarked-average",
        unmarked,
        "The classification of {} is the mean of earlier years, so it is not taken as a survey. If "
        "it was one, set 'JCR year' on the Settings tab.",
    )
    unclear = [
        row
        for row in latest[-1:]
        if row not in unmarked
        and min(chances[row], _chance_of_match(ratios, row, 0.051)) < _TO_BE_EXPECTED
    ]
    warn(
        "unmarked-average",
        unclear,
        "{} is taken as real, though near the mean. If it is an average, fill it blue; otherwise "
        "set 'JCR year'.",
    )
    return replace(data, juvenile_ratio_averaged=marked[0], male_ratio_averaged=marked[1])


def _filled(figures: Sequence[Sequence[Figure]], present: Flags, colour: str) -> Flags:
    filled = np.array([[figure.has_fill(colour) for figure in each] for each in figures]) & present
    return filled & (filled.sum(axis=1) <= _MOST_FILLED[colour] * present.sum(axis=1))[:, None]


def _could_be_made_up(counts: Floats, ratios: Floats, row: int) -> bool:
    """Whether whole counts are the mean counts, or were worked back from the mean ratios."""
    females = counts[FEMALES, row]
    half_an_animal = 50 / females
    is_round_number = females % 100 == 0
    reach = np.maximum(_ROUGHLY * ratios[:, row] if is_round_number else 0.051, half_an_animal)
    return _is_near_a_mean(counts, row, 1) or _is_near_a_mean(ratios, row, reach)


def _chance_of_coincidence(counts: Floats, ratios: Floats, row: int) -> float:
    """How often a real survey would match a mean as this row does, to its last digit."""
    count_digit, ratio_digit = _last_digit(counts[:, row]), _last_digit(ratios[:, row])
    return min(
        _chance_of_match(ratios, row, ratio_digit / 2),
        _chance_of_match(counts, row, count_digit / 2),
        # People also round a mean count down or up.
        _chance_of_match(counts, row, count_digit),
    )


def _last_digit(figures: Floats) -> float:
    """1 for whole numbers, 0.1 for those with one decimal, and so on."""
    decimals = next((d for d in range(4) if np.allclose(figures, figures.round(d), 0, 1e-9)), 4)
    return 10.0**-decimals


def _chance_of_match(series: Floats, row: int, reach: float) -> float:
    """How often a real survey is within `reach` of a mean. It is 1 if this row is not."""
    if not _is_near_a_mean(series, row, reach):
        return 1.0
    earlier, width = _earlier_years(series, row), 2 * reach
    # The normal density at the middle of recent surveys, times the size of the box around each
    # mean. The covariance allows for counts that rise and fall together.
    spread = np.cov(earlier[:, -_LONGEST_AVERAGE:]) + np.eye(len(series)) * width**2 / 12
    density = np.linalg.det(2 * np.pi * spread) ** -0.5
    return float(len(list(_means(earlier))) * density * width ** len(series))


def _is_near_a_mean(series: Floats, row: int, reach: Floats | float) -> bool:
    """Whether every series' figure in this row is its mean over the same few earlier years."""
    means = _means(_earlier_years(series, row))
    return any((np.abs(mean - series[:, row]) <= reach + 1e-9).all() for mean in means)


def _earlier_years(series: Floats, row: int) -> Floats:
    """Series x year, for the years before this row that have every figure."""
    earlier = series[:, :row][:, ~np.isnan(series[:, :row]).any(axis=0)]
    # A second row of proposals repeats the first.
    if earlier.size and (earlier[:, -1] == series[:, row]).all():
        return earlier[:, :-1]
    return earlier


def _means(earlier: Floats) -> Iterator[Floats]:
    """Those that people use: of the last few years, or of them all."""
    years = earlier.shape[1]
    for count in range(_SHORTEST_AVERAGE, years + 1):
        if count <= _LONGEST_AVERAGE or count == years:
            yield earlier[:, -count:].mean(axis=1)
