"""Learns from a herd's own residuals how noisy its surveys and its years are."""

from dataclasses import dataclass

import numpy as np

from popfit.herd.integrated.posterior import CLASSES, Posterior
from popfit.herd.integrated.residuals import TERMS, Noise, Residuals
from popfit.stats import Floats
from popfit.stats.chain import Point, mode

_ROUNDS = 4
# The modes of those rounds need only be rough.
_ROUGH_TOLERANCE = 0.05
# Starting loose lets a quota change settle on the one year in which it happened.
_FIRST_PRESSURE_SCALE = 3.0
# The usual level counts for as much as this many residuals.
_WEIGHT_OF_USUAL = 4
# Steps in hunting pressure follow Student's t with these degrees of freedom, so a few can be large.
_PRESSURE_FREEDOM = 3


@dataclass(frozen=True)
class _Level:
    """Terms that share a multiplier of their SDs."""

    name: str
    terms: tuple[str, ...]
    usual: float
    least: float
    most: float = np.inf


_LEVELS = (
    # Animals are met in groups, so a classification varies more than its SE says.
    _Level("classifications", ("male ratio", "juvenile ratio"), 1.5, 1.0),
    _Level("trend counts", ("trend count",), 1.0, 0.3),
    # Without a limit, estimates that all disagree with the rest would be dismissed as noise.
    _Level("abundance estimates", ("abundance",), 1.0, 1.0, 1.3),
    _Level("yearly changes in the herd", ("male change", "female change"), 1.0, 1.0),
    _Level("male harvests", ("season",), 1.0, 0.7),
)


def fit_with_noise(posterior: Posterior) -> tuple[Noise, Point]:
    """The noise levels and the mode under them, each found from the other in turn."""
    usual = {term: level.usual for level in _LEVELS for term in level.terms}
    noise = Noise(usual | {"pressure": _FIRST_PRESSURE_SCALE}, posterior.first_guess)
    x = posterior.start()
    for _ in range(_ROUNDS):
        point = mode(posterior.chain, Residuals(posterior, noise), x, _ROUGH_TOLERANCE)
        noise, x = _learnt(point, noise), point.x
    return noise, mode(posterior.chain, Residuals(posterior, noise), x)


def excess_noise(point: Point, noise: Noise) -> tuple[str, float]:
    """The kind of figure that scatters most beyond its usual level, and by how many times."""
    excess = {level.name: _scatter(level, point, noise) / level.usual for level in _LEVELS}
    return max(excess.items(), key=lambda pair: pair[1])


def _scatter(level: _Level, point: Point, noise: Noise) -> float:
    """The multiplier that these terms' residuals call for, drawn towards the usual one.

    scale² = (sum of squares + w x usual²) / (degrees of freedom + w), with w = _WEIGHT_OF_USUAL.
    Each residual has 1 - leverage degrees of freedom.
    """
    columns = [TERMS.index(term) for term in level.terms]
    squares = (point.residuals[:, columns] ** 2).sum() * noise.scales[level.terms[0]] ** 2
    freedom = (point.slopes.any(axis=2) * (1 - point.leverage))[:, columns].sum()
    return float(
        np.sqrt((squares + _WEIGHT_OF_USUAL * level.usual**2) / (freedom + _WEIGHT_OF_USUAL))
    )


def _learnt(point: Point, noise: Noise) -> Noise:
    """The next round's levels.

    Each step in pressure gets its own, scale² = (v + expected step²) / (v + 1), which is how
    Student's t with v degrees of freedom is fitted by reweighting.
    """
    scales: dict[str, Floats | float] = {}
    for level in _LEVELS:
        scale = min(max(_scatter(level, point, noise), level.least), level.most)
        scales |= dict.fromkeys(level.terms, scale)
    squares = (point.residuals**2 + point.leverage)[:, TERMS.index("pressure")]
    steps = squares * noise.scales["pressure"] ** 2
    scales["pressure"] = np.sqrt((_PRESSURE_FREEDOM + steps) / (_PRESSURE_FREEDOM + 1))
    return Noise(scales, np.exp(point.chain.split(point.x)[0][CLASSES, :, 0]))
