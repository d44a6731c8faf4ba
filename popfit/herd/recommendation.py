"""Which estimate to sign, and whether the choice would change the season."""

from dataclasses import dataclass

import numpy as np

from popfit.basics.wording import above_or_below, counted
from popfit.herd.data import FEMALES
from popfit.herd.estimate import Estimate
from popfit.herd.forecast.options import Forecast
from popfit.herd.herd import Herd
from popfit.herd.integrated.fitting import Integrated
from popfit.stats.future_range import OBJECTIVE_BAND

# On simulated herds with collars or abundance, a model this near the integrated estimate is as
# accurate as it is. Further off, or without such data, the integrated estimate is the better.
CLOSE = 0.1
# Female harvests differ when one is this many times the other, and this share of objective more.
_TIMES_THE_HARVEST, _SHARE_OF_OBJECTIVE = 1.5, 0.02


@dataclass(frozen=True)
class Recommendation:
    """`disagreement` is None unless the two estimates call for different seasons."""

    model: str
    estimate: float
    message: str
    disagreement: str | None


def recommend(
    reported: Estimate, integrated: Integrated, forecasts: tuple[Forecast, Forecast] | None
) -> Recommendation:
    """`forecasts` are the reported model's and the integrated model's."""
    herd = integrated.herd
    size, other = (float(each.trajectory.total[herd.jcr_index]) for each in (reported, integrated))
    chosen: Estimate = integrated
    if reported is integrated:
        why = "in tests on simulated herds it came nearer the truth than the other four models"
    elif not herd.data.has_collars_or_abundance.any():
        why = (
            f"{reported.name} has no survival or abundance data to go on, and without them the "
            "user guide warns against choosing a model by AICc"
        )
    elif abs(size / other - 1) > CLOSE:
        why = (
            f"{reported.name} is {above_or_below(size / other - 1)} it, and in tests on simulated "
            "herds it was usually the nearer when the two differed"
        )
    else:
        chosen = reported
        why = (
            f"it rests on survival or abundance data and is within {CLOSE:.0%} of the integrated "
            "estimate"
        )
    estimate = size if chosen is reported else other
    message = f"popfit recommends the {chosen.name} estimate, {estimate:,.0f}, because {why}."
    names = (reported.name, integrated.name)
    return Recommendation(
        chosen.name, estimate, message, _disagreement(herd, names, (size, other), forecasts)
    )


def _disagreement(
    herd: Herd,
    names: tuple[str, str],
    sizes: tuple[float, float],
    forecasts: tuple[Forecast, Forecast] | None,
) -> str | None:
    objective = herd.objective[herd.jcr_index]
    standings = np.array(sizes) / objective - 1
    if np.isnan(objective):
        return None
    differ = len(set(np.digitize(standings, [-OBJECTIVE_BAND, OBJECTIVE_BAND]))) > 1
    views = [
        f"{name} puts the herd {above_or_below(s)} objective"
        for name, s in zip(names, standings, strict=True)
    ]
    if females := [each.advice.nearest[FEMALES] for each in forecasts or () if each.advice]:
        fewer, more = sorted(females)
        differ |= more > max(_TIMES_THE_HARVEST * fewer, fewer + _SHARE_OF_OBJECTIVE * objective)
        views = [
            f"{view} and calls for "
            f"{counted(count, 'female') + ' a year' if count else 'no female harvest'}"
            for view, count in zip(views, females, strict=True)
        ]
    return f"The two estimates lead to different decisions: {'; '.join(views)}." if differ else None
