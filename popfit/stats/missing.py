"""Arithmetic on figures that may be missing, which NaN marks."""

import math

import numpy as np

from popfit.stats import Floats


def share(part: Floats, whole: Floats) -> Floats:
    """part / whole, and NaN where there is no whole."""
    return np.divide(part, whole, out=np.full(np.shape(part), np.nan), where=whole > 0)


def mean_of_present(values: Floats) -> float:
    present = values[~np.isnan(values)]
    return float(present.sum() / present.size) if present.size else math.nan
