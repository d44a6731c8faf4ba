"""How much each survey that could be done would narrow next year's interval."""

from dataclasses import dataclass, replace

import numpy as np

from popfit.herd.data import Estimates, HerdData
from popfit.herd.herd import RECENT_YEARS
from popfit.herd.integrated.fitting import Integrated
from popfit.herd.integrated.posterior import CLASSES, Posterior, log_total
from popfit.herd.integrated.residuals import Noise, Residuals
from popfit.herd.species import AGE_CLASSES
from popfit.stats import Floats
from popfit.stats.chain import Point, mode

ABUNDANCE_CV, COLLARS, COLLAR_YEARS = 0.15, 50, 3
NOTHING_NEW = "Nothing new: the usual classification"
_USUAL_RATIO_CV = 0.1


@dataclass(frozen=True)
class SurveyValue:
    """`narrowing` is the share taken off the width of next year's interval, on the log scale."""

    survey: str
    narrowing: float


def survey_values(fit: Integrated) -> tuple[SurveyValue, ...]:
    """Each survey is added to next year's row, finding just what the model expects.

    The mode then stays where it is and only the curvature changes, so nothing is refitted.
    """
    herd, row = fit.herd, fit.herd.surveyed_years
    usual = _classified(fit, 1)
    surveys = {
        NOTHING_NEW: usual,
        "A classification twice the size": _classified(fit, 2),
        "A trend count": _counted(fit, usual),
        f"An abundance survey with a CV of {ABUNDANCE_CV:.0%}": _estimated(fit, usual),
    }
    for age, animals in zip(AGE_CLASSES, ("juveniles", "adult females"), strict=True):
        rates, winters = fit.survival(age).clip(0.02, 0.98), slice(max(row - COLLAR_YEARS, 0), row)
        more = _with(usual.survival(age), winters, rates, np.sqrt(rates * (1 - rates) / COLLARS))
        name = f"{COLLARS} collars on {animals} for three years"
        surveys[name] = replace(usual, **{f"{age}_survival": more})  # type: ignore[arg-type]
    # The fit is carried on by a year, which starts as a copy of the last with the projected herd.
    pressure = np.append(fit.noise.scales["pressure"], 1.0)
    posthunt = np.c_[fit.noise.posthunt, fit.trajectory.posthunt[:, row].clip(1)]
    noise = Noise({**fit.noise.scales, "pressure": pressure}, posthunt)
    posteriors = [Posterior(replace(herd, data=data)) for data in surveys.values()]
    chain, known = posteriors[0].chain, fit.mixture.mean
    latest = known[: -chain.lasting][-chain.yearly :].copy()
    latest[CLASSES] = np.log(posthunt[:, -1])
    x = mode(chain, Residuals(posteriors[0], noise), np.insert(known, -chain.lasting, latest)).x
    sds = [Point.at(chain, Residuals(p, noise), x).response(log_total, row)[1] for p in posteriors]
    return tuple(
        SurveyValue(name, max(1 - sd / sds[0], 0.0)) for name, sd in zip(surveys, sds, strict=True)
    )


def _with(old: Estimates, rows: slice, value: Floats, se: Floats) -> Estimates:
    """`old` with new figures in `rows`. Where it has one, the precisions (1 / SE²) add."""
    values, errors = old.value.copy(), old.se.copy()
    values[rows] = np.where(old.present, old.value, value)[rows]
    errors[rows] = ((np.nan_to_num(old.se**-2.0) * old.present + se**-2.0) ** -0.5)[rows]
    return Estimates(values, errors)


def _classified(fit: Integrated, times: float) -> HerdData:
    """The data with next year's classification, of `times` the herd's usual sample."""
    data, row = fit.herd.data, fit.herd.surveyed_years
    later, changes = np.arange(len(data.years)) >= row, {}
    expected = {
        "juvenile_ratio": fit.rates.juvenile_ratio[:, 0],
        "male_ratio": np.nan_to_num(fit.trajectory.male_ratio) * fit.males_seen,
    }
    for name, ratio in expected.items():
        averaged = getattr(data, f"{name}_averaged")
        field = getattr(data, name).without(later | averaged)
        cvs = (field.se / field.value.clip(1))[field.se > 0][-RECENT_YEARS:]
        se = ratio.clip(1) * (np.median(cvs) if len(cvs) else _USUAL_RATIO_CV) / np.sqrt(times)
        changes[name] = _with(field, slice(row, row + 1), ratio, se)
        changes[f"{name}_averaged"] = averaged & ~later
    counts = {
        name: np.where(later, np.nan, getattr(data, name)) for name in ("classified", "trend_count")
    }
    return replace(data, **changes, **counts)  # type: ignore[arg-type]


def _counted(fit: Integrated, data: HerdData) -> HerdData:
    counts, row = data.trend_count.copy(), fit.herd.surveyed_years
    counts[row] = max(fit.trajectory.total[row] * fit.trend_share, 1)
    return replace(data, trend_count=counts)


def _estimated(fit: Integrated, data: HerdData) -> HerdData:
    row, size = fit.herd.surveyed_years, fit.trajectory.total.clip(1)
    if data.species.classified_prehunt:
        size = fit.trajectory.start_adults.sum(axis=0).clip(1)
    # The fit loosens SEs that have proved too small, but this one is the survey's real error.
    se = ABUNDANCE_CV * size / fit.noise.scales["abundance"]
    return replace(data, abundance=_with(data.abundance, slice(row, row + 1), size, se))
