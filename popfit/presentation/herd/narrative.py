"""The JCR's narrative: a paragraph from the numbers, then the writer's own text."""

import re
from collections.abc import Callable, Iterator

from popfit.basics.wording import listed, squeezed, suggestion
from popfit.presentation.document import Block
from popfit.presentation.formats import CHANGE, COUNT, PERCENT, TENTHS, interval
from popfit.presentation.herd.opening import against_objective, opening_paragraph
from popfit.presentation.herd.view import HerdView
from popfit.presentation.prose import prose_blocks

_QUOTED = re.compile(r"(?<![{$#])\{([^\W\d_][\w -]{0,40})\}(?!\})")


def _row(key: str, column: int, form: Callable[[float], str] = COUNT) -> Callable[[HerdView], str]:
    return lambda view: form(view.evaluation.rows[key][column])


# What a writer can quote by name. One that the herd lacks is printed as a dash.
FIGURES: dict[str, Callable[[HerdView], str]] = {
    "year": lambda view: str(view.result.herd.jcr_year),
    "next year": lambda view: str(view.result.herd.jcr_year + 1),
    "model": lambda view: view.result.selected,
    "population": _row("population", 1),
    "average population": _row("population", 0),
    "projection": _row("population", 2),
    "objective": lambda view: COUNT(view.evaluation.objective),
    "from objective": against_objective,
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
    return [*[opening_paragraph(view)] * is_automatic, *prose_blocks(text)]
