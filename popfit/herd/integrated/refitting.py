"""A quick refit of the integrated model, after a small change in its data or assumptions."""

import numpy as np

from popfit.herd.herd import Herd
from popfit.herd.integrated.fitting import Integrated, fit_integrated, lowest_totals
from popfit.herd.integrated.posterior import CLASSES, Posterior
from popfit.herd.integrated.residuals import Noise, Residuals
from popfit.stats import Floats
from popfit.stats.chain import Point, mode

_TOLERANCE = 0.01


def refitted_totals(fit: Integrated, herd: Herd) -> Floats:
    """The posthunt total of each surveyed year of `herd`, which may end before `fit` does.

    The noise levels are kept and only the mode is found again. Each year's median is taken to
    move as its mode does. That is a fifth of the work of a whole fit.
    """
    if fit.die_off:  # Its posterior blends two fits, so one mode can't stand for it.
        return fit_integrated(herd).total
    posterior = Posterior(herd)
    chain, years = posterior.chain, posterior.chain.years
    scales = {
        term: scale[:years] if isinstance(scale, np.ndarray) else scale
        for term, scale in fit.noise.scales.items()
    }
    residuals = Residuals(posterior, Noise(scales, fit.noise.posthunt[:, :years]))
    start = np.append(fit.peak.x[: years * chain.yearly], fit.peak.x[-chain.lasting :])
    moved = _totals(mode(chain, residuals, start, _TOLERANCE)) / _totals(fit.peak)[:years]
    return np.maximum(fit.total[:years] * moved, lowest_totals(herd))


def _totals(point: Point) -> Floats:
    return np.exp(point.chain.split(point.x)[0][CLASSES, :, 0]).sum(axis=0)
