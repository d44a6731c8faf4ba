"""The paragraph that opens the JCR's narrative, written from the herd's figures."""

import math
from collections.abc import Iterator

import numpy as np

from popfit.basics.wording import above_or_below
from popfit.herd.data import MALES
from popfit.presentation.document import Paragraph
from popfit.presentation.formats import COUNT, PERCENT
from popfit.presentation.herd.view import HerdView


def opening_paragraph(view: HerdView) -> Paragraph:
    return Paragraph(" ".join(_sentences(view)))


def against_objective(view: HerdView) -> str:
    share = view.evaluation.from_objective
    return COUNT(share) if math.isnan(share) else above_or_below(share)


def _is_in_doubt(view: HerdView) -> bool:
    """Whether the JCR year's harvest may be only a proposal, or only part of the harvest."""
    herd, codes = view.result.herd, {warning.code for warning in view.warnings}
    is_partial = (
        "blank-harvest" in codes and np.isnan(herd.data.harvest[MALES:, herd.jcr_index]).any()
    )
    is_surveyed = herd.data.has_field_figure[herd.jcr_index :].any()
    return bool(is_partial or not is_surveyed or codes & {"unmarked-average", "stale-fill"})


def _sentences(view: HerdView) -> Iterator[str]:
    result, figures = view.result, view.evaluation
    herd, year, rows = result.herd, result.herd.jcr_year, figures.rows
    standing = f", {against_objective(view)} the objective of {COUNT(figures.objective)}"
    yield (
        f"The {result.selected} model puts the {year} posthunt population at "
        f"{COUNT(result.size)}{standing * (not math.isnan(figures.objective))}."
    )
    if not math.isnan(figures.trend):
        change = (
            f"{'grown' if figures.trend > 0 else 'fallen'} by {PERCENT(abs(figures.trend))} a year"
        )
        yield (
            f"Since {figures.earlier_years[0]} the modelled herd has "
            f"{change if abs(figures.trend) >= 0.01 else 'been stable'}."
        )
    if ratios := [
        f"{COUNT(rows[key][1])} {name}"
        for key, name in (("male_ratio", "males"), ("juvenile_ratio", "juveniles"))
        if not math.isnan(rows[key][1])
    ]:
        yield f"The {year} classification found {' and '.join(ratios)} per 100 females."
    taken, proposed = map(COUNT, rows["harvest"][1:])
    if not herd.harvest_typed[herd.jcr_index]:
        assumed = taken if rows["harvest"][1] else "none"
        yield f"No harvest has been entered for {year}, so the model assumes {assumed}."
    elif _is_in_doubt(view):
        yield f"The harvest entered for {year} is {taken}."
    else:
        yield f"Hunters took {taken} {'animal' if taken == '1' else 'animals'}."
    season = f"A harvest of {proposed} in {year + 1}"
    if not herd.harvest_typed[herd.jcr_index + 1]:
        season = f"No harvest has been entered for {year + 1}. An assumed one of {proposed}"
    yield f"{season} would leave {COUNT(rows['population'][2])}."
