"""The JCR's narrative: a paragraph from the numbers, then the writer's own text."""

import math
import re
from collections.abc import Callable, Iterator

from popfit.basics.wording import listed, squeezed, suggestion
from popfit.herd.data import FEMALES, JUVENILES, MALES
from popfit.presentation.document import Block
from popfit.presentation.formats import CHANGE, COUNT, NO_VALUE, PERCENT, TENTHS, interval
from popfit.presentation.herd.opening import against_objective, opening_paragraph
from popfit.presentation.herd.view import HerdView
from popfit.presentation.prose import prose_blocks

# Braces around words. Those of ${x}, #{x} and {{x}} are somebody's code, and are left alone.
_QUOTED = re.compile(r"(?<![{$#])\{(?=[^{}]*[^\W\d_])([^{}|]{1,60})\}(?!\})")


def _row(key: str, column: int, form: Callable[[float], str] = COUNT) -> Callable[[HerdView], str]:
    return lambda view: form(view.evaluation.rows[key][column])


def _integrated(view: HerdView) -> tuple[float, float, float]:
    return view.result.interval if view.result.has_estimate else (math.nan, math.nan, math.nan)


def _advised(*classes: int) -> Callable[[HerdView], str]:
    def figure(view: HerdView) -> str:
        advice = view.result.advice
        return COUNT(sum(advice.harvest[each] for each in classes) if advice else None)

    return figure


# What a writer can quote by name. One that the herd lacks is printed as a dash.
FIGURES: dict[str, Callable[[HerdView], str]] = {
    "year": lambda view: str(view.result.herd.jcr_year),
    "next year": lambda view: str(view.result.herd.jcr_year + 1),
    "model": lambda view: view.result.selected if view.result.has_estimate else NO_VALUE,
    "population": _row("population", 1),
    "average population": _row("population", 0),
    "projection": _row("population", 2),
    "objective": lambda view: COUNT(view.evaluation.objective),
    "from objective": against_objective,
    "trend": lambda view: CHANGE(view.evaluation.trend),
    "integrated estimate": lambda view: COUNT(_integrated(view)[0]),
    "integrated interval": lambda view: interval(*_integrated(view)[1:]),
    "harvest": _row("harvest", 1),
    "average harvest": _row("harvest", 0),
    "proposed harvest": _row("harvest", 2),
    "advised harvest": _advised(JUVENILES, MALES, FEMALES),
    "advised male harvest": _advised(MALES),
    "advised female harvest": _advised(FEMALES),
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
            yield f"The narrative's {{{name}}} is no figure, so it is printed as typed.{hint}"


def narrative(view: HerdView) -> list[Block]:
    def filled_in(quoted: re.Match[str]) -> str:
        figure = _BY_LETTERS.get(squeezed(quoted[1]))
        return figure(view) if figure else quoted[0]

    written = prose_blocks(_QUOTED.sub(filled_in, view.entries.narrative))
    is_automatic = view.result.herd.settings.automatic_narrative
    return [opening_paragraph(view), *written] if is_automatic else written
