"""Field herds, which break many assumptions at once, and some harder kinds."""

from functools import partial

import numpy as np

from popfit.herd.analysis import analyse_herd
from popfit.herd.herd import prepare
from popfit.herd.settings import Settings
from tests.benchmarks.calibration.table import SOUND, Measure, Told, coverage, false_alarms, median
from tests.support.field_herds import field_herd
from tests.support.herds import herd_data
from tests.support.simulator import simulate

TRIALS = 300
# The model's settings were chosen on the seeds below this one.
_FIRST_SEED = 10_000


def _unusual(seed):
    return simulate(seed, ("deer", "elk", "pronghorn")[seed % 3], flaw="outside priors")


KINDS = {
    "Ratios and harvest": partial(field_herd, kind="ratios"),
    "With trend counts": partial(field_herd, kind="trend counts"),
    "With collars and abundance too": partial(field_herd, kind="collars"),
    "Trend counts, 7 years, no severe winter": partial(
        field_herd, kind="trend counts", years=7, severe=0
    ),
    "Ratios, an unnamed die-off of 60%": partial(field_herd, kind="ratios", die_off=(2, 0.6)),
    "Ratios, juvenile survival 0.2 to 0.4": _unusual,
}


def trial(seed, kind):
    source = kind(_FIRST_SEED + seed)
    result = analyse_herd(prepare(herd_data(source), Settings()))
    now, ahead = source["truth"][-2:]
    total, lower, upper = result.interval
    codes = {warning.code for warning in result.warnings}
    has_die_off = "die_off" in getattr(kind, "keywords", ())
    told = (has_die_off or kind is _unusual) and bool(codes & {"die-off", "priors-set-size"})

    def holds_ahead(forecast):
        spread = forecast.proposed.future_range
        return Told(spread.lower[0] <= ahead <= spread.upper[0], told)

    found = {
        median("Error, AICc's pick"): abs(np.log(result.size / now)),
        median("Error, integrated"): abs(np.log(total / now)),
        median("Error, recommended"): abs(np.log(result.recommended.estimate / now)),
        median("Bias, integrated"): np.log(total / now),
        median("Interval ±"): np.log(upper / lower) / 2,
        coverage("Coverage"): Told(lower <= now <= upper, told),
        coverage("A year ahead"): holds_ahead(result.integrated_forecast),
        coverage("AICc's pick, a year ahead"): holds_ahead(result.forecast),
        SOUND: result.verdict.level == "sound",
    }
    if found[SOUND]:
        found[Measure("Sound and within 25%", 0.9)] = abs(result.size / now - 1) <= 0.25
    named = result.integrated.die_off
    is_false = bool(named) and named not in source.get("severe_winters", ())
    return found | {
        Measure("Warned of a die-off"): bool(named),
        false_alarms("Of a winter that was not severe"): is_false,
    }
