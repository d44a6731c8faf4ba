"""Whether a model's fit shows the severe winters that were named, or that the data suggest.

Only the integrated model reads 'Severe winters'. Another model shows such a winter only if that
winter has a survival rate of its own, and the rate came out low enough.
"""

from dataclasses import dataclass

import numpy as np

from popfit.basics.wording import winter
from popfit.herd.data import JUVENILES
from popfit.herd.estimate import Estimate
from popfit.herd.herd import Herd
from popfit.herd.integrated.fitting import Integrated
from popfit.stats import Floats

# Both are shares of the herd. A smaller loss counts as none, and a smaller gap as agreement.
_LEAST_LOSS = 0.02
_LEAST_GAP = 0.05


@dataclass(frozen=True)
class WinterLeftOut:
    """The losses are shares of the herd, beyond what a usual winter takes."""

    first_year: int
    model: str
    loss: float
    integrated_loss: float

    @property
    def is_ignored(self) -> bool:
        return self.loss < _LEAST_LOSS

    @property
    def treatment(self) -> str:
        """What the model does with the winter, as the start of a sentence."""
        return f"{self.model} {'ignores' if self.is_ignored else 'allows only in part for'}"

    @property
    def message(self) -> str:
        return f"{self.treatment} the severe winter of {winter(self.first_year)}."


def named_winters(herd: Herd) -> list[int]:
    """The first year of each winter under 'Severe winters' that the data reach."""
    named = herd.settings.severe_winters or ()
    return sorted(year for year in named if 0 <= herd.index(year) < herd.surveyed_years)


def severe_winters(integrated: Integrated) -> list[int]:
    """The first year of each winter that is named or suspected."""
    suspected = [integrated.die_off] if integrated.die_off else []
    return sorted([*named_winters(integrated.herd), *suspected])


def winter_losses(herd: Herd, estimate: Estimate) -> Floats:
    """By year: the share of the herd that the next winter kills, beyond a median winter."""
    posthunt = estimate.trajectory.posthunt
    juvenile_share = posthunt[JUVENILES] / np.maximum(posthunt.sum(axis=0), 1e-9)
    surviving = usually_surviving = np.zeros(len(herd.years))
    for rates, share in (
        (estimate.survival("juvenile"), juvenile_share),
        (estimate.survival("adult"), 1 - juvenile_share),
    ):
        surviving = surviving + share * rates
        usually_surviving = usually_surviving + share * np.median(rates[: herd.surveyed_years])
    return np.asarray(1 - surviving / np.maximum(usually_surviving, 1e-9))


def left_out(estimate: Estimate, integrated: Integrated) -> list[WinterLeftOut]:
    """The severe winters that this estimate ignores, or makes milder than the integrated one."""
    years = severe_winters(integrated)
    if estimate is integrated or not years:
        return []
    herd = integrated.herd
    own, expected = winter_losses(herd, estimate), winter_losses(herd, integrated)
    winters = [
        WinterLeftOut(year, estimate.name, own[herd.index(year)], expected[herd.index(year)])
        for year in years
    ]
    return [
        each for each in winters if each.is_ignored or each.loss < each.integrated_loss - _LEAST_GAP
    ]
