"""What the integrated model expects of next season: all that the advised harvest goes by.

Only surveyed years are used, so no proposal can change it.
"""

from dataclasses import dataclass, replace

import numpy as np

from popfit.herd.data import FEMALES, JUVENILES, MALES
from popfit.herd.herd import RECENT_YEARS
from popfit.herd.integrated.fitting import Integrated
from popfit.herd.integrated.posterior import CLASSES, SURVIVAL, male_coefficient, net_gain
from popfit.herd.integrated.residuals import Residuals, next_adults
from popfit.stats import Z95, Floats
from popfit.stats.chain import mode

# The years over which a herd's usual harvest rates and ratios are taken.
USUAL_YEARS = 12
# How many times more freely hunting pressure may change than in the fit. See `_quota_shift`.
_QUOTA_FREEDOM = 6
_ROUGH_TOLERANCE = 0.01


@dataclass(frozen=True)
class Outlook:
    """`posthunt` and `kill` are class x surveyed year. Ratios are per female, not per 100."""

    posthunt: Floats
    kill: Floats
    # The SD of the log of the latest herd size.
    log_sd: float
    # Next season's adults before the hunt.
    males: float
    females: float
    # In a usual year: the share of males that survive, and what the females grow by unhunted.
    male_survival: float
    growth: float
    is_classified_prehunt: bool
    # As a classification would find them: the latest, and the herd's usual.
    male_ratio: float
    usual_male_ratio: float

    @property
    def rates(self) -> Floats:
        """Segment harvest rates, as class x year."""
        return self.kill / (self.kill + self.posthunt)

    @property
    def juveniles_per_female(self) -> float:
        """After the hunt, over the recent years."""
        return float((self.posthunt[JUVENILES] / self.posthunt[FEMALES])[-RECENT_YEARS:].mean())


def outlook_of(fit: Integrated) -> Outlook:
    herd, posterior, data = fit.herd, fit.posterior, fit.herd.data
    shift = _quota_shift(fit)
    yearly, lasting = posterior.chain.split(fit.mixture.mean + shift)
    posthunt = fit.trajectory.posthunt[:, : herd.surveyed_years]
    posthunt = posthunt * np.exp(posterior.chain.split(shift)[0][CLASSES, :, 0])
    kill = posterior.kill(posthunt)

    summer = data.assumptions.over_summer_survival
    survivors = next_adults(posthunt[..., None], yearly[SURVIVAL], lasting, data.assumptions)
    males, females = summer * survivors[:, -1, 0]
    juvenile, adult = np.sin(posterior.usual_survival(lasting)[:, -1, 0]) ** 2
    recruits = juvenile * (posthunt[JUVENILES] / posthunt[FEMALES])[-USUAL_YEARS:].mean()
    gain = summer * net_gain(lasting).item()

    classified = posthunt + kill if data.species.classified_prehunt else posthunt
    ratios = posterior.males_seen(lasting).item() * classified[MALES] / classified[FEMALES]
    return Outlook(
        posthunt=posthunt,
        kill=kill,
        log_sd=float(np.log(fit.upper[-1] / fit.lower[-1]) / (2 * Z95)),
        males=float(males),
        females=float(females),
        male_survival=float(gain * adult * male_coefficient(lasting).item()),
        growth=float(gain * (adult + recruits * (1 - data.assumptions.male_share))),
        is_classified_prehunt=data.species.classified_prehunt,
        male_ratio=float(ratios[-1]),
        usual_male_ratio=float(ratios[-USUAL_YEARS:].mean()),
    )


def _quota_shift(fit: Integrated) -> Floats:
    """How the model's unknowns move once the male harvest is taken as a quota.

    The fit reads a steady male harvest as a sign of a steady herd. A harvest that follows advice
    is no such sign: it would confirm the estimate that it came from while the herd fell. With
    hunting pressure freer to change, the male ratios show the fall instead. After a die-off
    the fit is left as it is, since a falling harvest is much of the evidence for the loss.
    """
    if fit.die_off or fit.posterior.in_winter[-RECENT_YEARS:].any():
        return np.zeros_like(fit.peak.x)
    scales = {**fit.noise.scales, "pressure": _QUOTA_FREEDOM * fit.noise.scales["pressure"]}
    residuals = Residuals(fit.posterior, replace(fit.noise, scales=scales))
    return mode(fit.posterior.chain, residuals, fit.peak.x, _ROUGH_TOLERANCE).x - fit.peak.x
