"""Ranking models by an information criterion."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

_TIE = 1e-6


@dataclass(frozen=True)
class Rank:
    """A model's standing; all NaN for one that can't be ranked."""

    score: float
    delta: float
    weight: float


@dataclass(frozen=True)
class Ranking:
    ranks: Mapping[str, Rank]
    best: str | None


def choose(ranking: Ranking, named: str | None) -> str | None:
    """The model that the user named, or else the best."""
    return named if named in ranking.ranks else ranking.best


def aicc(lack_of_fit: float, n: int, k: int) -> float:
    """L + 2k + 2k(k + 1) / (n - k - 1), for n figures and k parameters (Burnham & Anderson 2002).

    NaN when the model has too many parameters for its data.
    """
    if n - k - 1 <= 0:
        return math.nan
    return lack_of_fit + 2 * k + 2 * k * (k + 1) / (n - k - 1)


def rank(scores: Mapping[str, float], parameter_counts: Mapping[str, int]) -> Ranking:
    """Gives each model its distance Δ from the lowest score, and a weight of exp(-Δ/2), scaled.

    The lowest score wins; on a tie, the fewest parameters and then the first listed.
    """
    usable = {name: score for name, score in scores.items() if math.isfinite(score)}
    ranks = dict.fromkeys(scores, Rank(math.nan, math.nan, math.nan))
    if not usable:
        return Ranking(ranks, None)
    lowest = min(usable.values())
    support = {name: math.exp((lowest - score) / 2) for name, score in usable.items()}
    for name, score in usable.items():
        ranks[name] = Rank(score, score - lowest, support[name] / sum(support.values()))
    tied = [name for name, score in usable.items() if score - lowest <= _TIE]
    return Ranking(ranks, min(tied, key=parameter_counts.__getitem__))
