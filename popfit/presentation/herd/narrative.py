"""The JCR's narrative: a paragraph from the numbers, then the writer's own text."""

import math
import re
from collections.abc import Callable, Iterator

import numpy as np

from popfit.basics.wording import above_or_below, listed, squeezed, suggestion
from popfit.herd.data import MALES
from popfit.presentation.document import Block, Paragraph
from popfit.presentation.formats import CHANGE, COUNT, PERCENT, TENTHS, interval
from popfit.presentation.herd.view import HerdView
from popfit.presentation.prose import prose_blocks

_QUOTED = re.compile(r"(?<![{$#])\{([^\W\d_][\w -]{0,40})\}(?!\})")


def _row(key: str, column: int, form: Callable[[float], str] = COUNT) -> Callable[[HerdView], str]:
    return lambda view: form(view.evaluation.rows[key][column])


def _standing(view: HerdView) -> str:
    share = view.evaluation.from_objective
    return COUNT(share) if math.isnan(share) else above_or_below(share)


# What a writer can quote by name. One that the herd lacks is printed as a dash.
FIGURES: dict[str, Callable[[HerdView], str]] = {
    "year": lambda view: str(view.result.herd.jcr_year),
    "next year": lambda view: str(view.result.herd.jcr_year + 1),
    "model": lambda view: view.result.selected,
    "population": _row("population", 1),
    "average population": _row("population", 0),
    "projection": _row("population", 2),
    "objective": lambda view: COUNT(view.evaluation.objective),
    "from objective": _standing,
    "trend": lambda view: CHANGE(view.evaluation.trend),
    "integrated estimate": lambda view: COUNT(view.result.interval[0]),
    "integrated interval": lambda view: interval(*view.result.interval[1:]),
    "harvest": _row("harvest", 1),
    "average harvest": _row("harvest", 0),
    "proposed harvest": _row("harvest", 2),
    "male ratio": _row("male_ratio", 1),
    "juvenile ratio": _row("juvenile_ratio", 1),
    "hunters": _row("hunters", 1),
    "hunter success": _row("hunter_success", 1, PERCENT),
    "licenses": _row("licenses", 1),
    "days per animal": _row("days_per_animal", 1, TENTHS),
    "rating": lambda view: view.quality.rating,
}
_BY_LETTERS = {squeezed(name): figure for name, figure in FIGURES.items()}


def unknown_figures(text: str) -> Iterator[str]:
    """A message for each name in braces that is no figure."""
    for name in _QUOTED.findall(text):
        if squeezed(name) not in _BY_LETTERS:
            hint = suggestion(name, FIGURES) or f" The names are {listed(FIGURES)}."
            yield (
                f"The narrative quotes {{{name}}}, which is no figure.{hint} For plain text, use "
                "round brackets."
            )


def narrative(view: HerdView) -> list[Block]:
    text = _QUOTED.sub(lambda match: _BY_LETTERS[squeezed(match[1])](view), view.entries.narrative)
    is_automatic = view.result.herd.settings.automatic_narrative
    return [*[Paragraph(" ".join(_sentences(view)))] * is_automatic, *prose_blocks(text)]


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
    standing = f", {_standing(view)} the objective of {COUNT(figures.objective)}"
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
