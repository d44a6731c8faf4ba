"""Refits of the reported model to changed data or assumptions, for the checks to judge."""

from dataclasses import dataclass, replace

import numpy as np

from popfit.basics.notices import PopfitError
from popfit.herd.data import Assumptions, HerdData
from popfit.herd.estimate import Estimate
from popfit.herd.herd import Herd
from popfit.herd.integrated.fitting import fit_integrated
from popfit.herd.spreadsheet.criterion import Criterion
from popfit.herd.spreadsheet.fitting import Fit, fit_model
from popfit.stats import Z95, Floats
from popfit.stats.least_squares import descend

_MOST_PEELS = 5
_LEAST_YEARS_LEFT = 5
_PROFILE_FACTORS = (1.05, 1.12, 1.25, 1.5, 2.0, 3.0, 5.0)
_WOUNDING_CHANGE = 0.10
BULL_ADJUSTMENTS = (0.6, 0.7, 0.8, 0.9, 1.0)


@dataclass(frozen=True)
class Peel:
    """The fit as it would have stood with field data only through `year`."""

    year: int
    estimate: Estimate


@dataclass(frozen=True)
class Profile:
    """L against the latest herd size. An end the data don't set is 0 or infinity."""

    sizes: Floats
    lack_of_fit: Floats
    lower: float
    upper: float


@dataclass(frozen=True)
class Refits:
    """The dictionaries give the JCR year's herd under each changed assumption."""

    peels: tuple[Peel, ...]
    profile: Profile | None
    by_wounding_change: dict[float, float]
    by_bull_adjustment: dict[float, float]


def run_refits(herd: Herd, reported: Estimate) -> Refits:
    usual = herd.data.assumptions
    losses = np.array(usual.wounding_loss)
    wounding = {
        change: replace(usual, wounding_loss=tuple(np.maximum(losses + change, 0)))
        for change in (-_WOUNDING_CHANGE, _WOUNDING_CHANGE)
    }
    factors = BULL_ADJUSTMENTS if herd.data.species.bull_adjustment else ()
    return Refits(
        _peels(herd, reported),
        _profile(herd, reported) if isinstance(reported, Fit) else None,
        _sizes(herd, reported, wounding),
        _sizes(herd, reported, {f: replace(usual, bull_adjustment=f) for f in factors}),
    )


def _refit(herd: Herd, reported: Estimate) -> Estimate | None:
    try:
        if isinstance(reported, Fit):
            return fit_model(herd, reported.model, reported.chosen, [reported], screen=False)
        return fit_integrated(herd)
    except PopfitError:
        return None


def _sizes(herd: Herd, reported: Estimate, cases: dict[float, Assumptions]) -> dict[float, float]:
    sizes = {}
    for label, assumptions in cases.items():
        changed = replace(herd, data=replace(herd.data, assumptions=assumptions))
        if estimate := _refit(changed, reported):
            sizes[label] = float(estimate.trajectory.total[herd.jcr_index])
    return sizes


def _peels(herd: Herd, reported: Estimate) -> tuple[Peel, ...]:
    last = min(herd.jcr_year, herd.last_fit_year)
    peels = []
    for year in range(last - 1, last - 1 - _MOST_PEELS, -1):
        data = _as_known_in(herd.data, year)
        observed = data.male_ratio.present | data.has_collars_or_abundance
        if observed.sum() < _LEAST_YEARS_LEFT:
            break
        shorter = replace(herd, data=data, fit_years=herd.index(year) + 1, jcr_year=year)
        if estimate := _refit(shorter, reported):
            peels.append(Peel(year, estimate))
    return tuple(peels)


def _as_known_in(data: HerdData, year: int) -> HerdData:
    """Later juvenile ratios still drive the projection, but no longer count as field years."""
    later = data.years > year
    averaged = data.juvenile_ratio_averaged | later
    return replace(data.unobserved_after(year), juvenile_ratio_averaged=averaged)


def _profile(herd: Herd, fit: Fit) -> Profile:
    criterion = Criterion(herd, fit.layout)
    size, best = float(fit.trajectory.total[criterion.latest_row]), fit.lack_of_fit
    observations = fit.n - herd.fit_years
    # A model that misses the data by more than their SEs is that much less sure of itself.
    allowed = Z95**2 * max(1.0, best / max(observations - min(fit.k, observations / 2), 1))
    curve, ends = [(size, best)], []
    for direction, open_end in ((-1, 0.0), (1, np.inf)):
        x, inside, end = fit.x, (size, 0.0), open_end
        for factor in _PROFILE_FACTORS:
            point = descend(criterion.pinned(size * factor**direction), x, 1e-2, 25)
            x, lack_of_fit = point.x, point.cost - point.residuals[-1] ** 2
            reached = float(np.exp(criterion.log_latest_size(x[:, None])[0]))
            curve.append((reached, lack_of_fit))
            rise = float(np.sqrt(max(lack_of_fit - best, 0)))
            if rise**2 > allowed:
                end = float(np.interp(np.sqrt(allowed), [inside[1], rise], [inside[0], reached]))
                break
            if abs(point.residuals[-1]) > 5:  # A limit, not the data, stops the herd here.
                end = reached
                break
            inside = (reached, rise)
        ends.append(end)
    sizes, values = np.array(sorted(curve)).T
    return Profile(sizes, values, ends[0], ends[1])
