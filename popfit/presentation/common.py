"""Pieces that every method's output shares."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from popfit.basics.about import About
from popfit.basics.notices import Notice, remarks_among, without_remarks
from popfit.basics.version import __version__
from popfit.basics.wording import squeezed
from popfit.presentation.document import Block, Bullets, Column, Fact, Facts, Table, text_column
from popfit.presentation.formats import HUNDREDTHS, PERCENT, TENTHS
from popfit.stats.ranking import Ranking


@dataclass(frozen=True)
class Presented:
    """A method's results. The terminal shows `main`; the report and Summary add `details`."""

    main: Sequence[Block | None]
    details: Sequence[Block | None]
    json: dict[str, Any]
    year: int | None = None
    estimate: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    trend: float = math.nan


def heading(about: About, otherwise: str) -> str:
    return " – ".join(filter(None, (about.unit, about.species))) or otherwise


def identity(method: str, species: str, unit: str) -> str:
    return f"{method} {squeezed(species)} {squeezed(unit)}" if squeezed(unit) else ""


def input_box(about: About, unit_label: str = "Study area") -> Facts:
    labels = ("Species", unit_label, "Biologist", "Model date")
    values = (about.species, about.unit, about.biologist, about.date)
    return Facts("", [Fact(*pair) for pair in zip(labels, values, strict=True)])


def warning_list(notices: Iterable[Notice]) -> Bullets:
    return Bullets("Warnings", [str(warning) for warning in without_remarks(notices)])


def remark_list(notices: Iterable[Notice]) -> Bullets:
    return Bullets("Remarks", [str(remark) for remark in remarks_among(notices)])


def provenance(digest: str) -> Facts:
    return Facts(
        "", [Fact("Made with", f"popfit {__version__}"), Fact("Hash of the inputs", digest)]
    )


def model_comparison(
    ranking: Ranking,
    criterion: str,
    reported: str | None,
    before: Sequence[Column],
    after: Sequence[Column],
    note: str,
) -> Table:
    """One row a model, with a method's own columns `before` and `after` those of the ranking."""
    names = list(ranking.ranks)
    width = 2 if any(len(name) > 10 for name in names) else 1
    columns = [_model_names(names, width), *before, *_ranking_columns(ranking, criterion), *after]
    marked = [row for row, name in enumerate(names) if name == reported]
    return Table("models", "Model comparison", columns, note, marked)


def _model_names(names: Sequence[str], width: int = 1) -> Column:
    return text_column("Model", names, width)


def _ranking_columns(ranking: Ranking, criterion: str) -> list[Column]:
    ranks = ranking.ranks.values()
    decimals = TENTHS if criterion == "AICc" else HUNDREDTHS
    return [
        Column(criterion, [rank.score for rank in ranks], decimals, key="score"),
        Column(f"Δ{criterion}", [rank.delta for rank in ranks], decimals, key="delta"),
        Column("Weight", [rank.weight for rank in ranks], PERCENT, key="weight"),
    ]
