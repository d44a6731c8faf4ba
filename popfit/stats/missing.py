"""Arithmetic on figures that may be missing, which NaN marks."""

import math

import numpy as np

from popfit.stats import Floats


def share(part: Floats, whole: Floats) -> Floats:
    """part / whole, and NaN where there is no whole."""
    return np.divide(part, whole, out=np.full(np.shape(part), np.nan), where=whole > 0)


def mean_of_present(values: Floats) -> float:
    return math.nan if np.isnan(values).all() else float(np.nanmean(values))
