"""Each check passes on a sound herd, and fires on a herd with that fault."""

from functools import cache

import pytest

from popfit.herd.analysis import analyse_herd
from popfit.herd.quality import rate_quality
from popfit.herd.settings import Settings
from popfit.herd.timeline import prepare
from tests.support.herds import WIDE_BOUNDS, guide_example, herd_data, piceance
from tests.support.simulator import simulate


def analysed(source, settings=None):
    return analyse_herd(prepare(herd_data(source), settings or Settings()))


@cache
def sound():
    return analysed(simulate(SOUND_SEED, "elk", rich=True, gaps=0))


@cache
def example():
    return analysed(guide_example())


@cache
def hard_winters():
    return analysed(piceance(), WIDE_BOUNDS)


def too_short():
    return analysed(simulate(1, years=5), Settings(reported_model="TSJ,CA,MSC"))


def males_vanish_from_surveys():
    source = simulate(SOUND_SEED, "elk", rich=True, gaps=0)
    for row in source["rows"][-5:-1]:
        row["males"] *= 2
    return analysed(source, Settings(reported_model="CJ,CA"))


def other_model_named():
    return analysed(guide_example(), Settings(reported_model="TSJ,CA,MSC"))


def heavy_wounding():
    source = simulate(2)
    return analysed(source)


SOUND_SEED = 1
FAULTY = {}
