"""The likelihood of one model and its gradient (Broms 2007), for a batch of parameter sets.

    taken       = 1 - exp(-c × effort), a bird's chance of being shot
    next adults = sum over juveniles and adults of birds × (1 - taken) × S

    harvest   ~ binomial(all birds, their mean chance of being shot)
    aged      ~ multinomial(each class's share of the expected harvest)
    recovered ~ binomial(tagged, taken)
    index     ~ normal(α × the birds that it counts, σ)

`sets` is parameter x set. Each vector is log juveniles (sex x year), log first adults, log c, S
and, with an index, log α and log σ. Effort and index are scaled by their means, so that no
result depends on their units.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaln, xlogy

from popfit.reconstruction.data import HarvestData, Model
from popfit.stats import Floats

_TINY = 1e-12
# With a free cohort every year the index could be matched exactly, and σ = 0 would always win.
LEAST_INDEX_SD = 0.02
# No class is more than this many times the largest harvest.
_LARGEST_MULTIPLE = 1e4
_FEWEST_BIRDS = 1e-3
# At mean effort this takes 99% of the birds.
_HIGHEST_VULNERABILITY = 5
_SURVIVAL_BOUNDS = (0.001, 1)


@dataclass(frozen=True)
class State:
    """The population that each parameter set implies, before each hunt.

    `birds` and `taken` are class x year x set. `survival` and `vulnerability` (at mean effort) are
    class x set.
    """

    birds: Floats
    taken: Floats
    survival: Floats
    vulnerability: Floats


def _log_choose(n: Floats, r: Floats) -> Floats:
    return gammaln(n + 1) - gammaln(r + 1) - gammaln(n - r + 1)


class Likelihood:
    def __init__(self, data: HarvestData, model: Model) -> None:
        self.data = data
        self.sexes, self.years = len(data.classes) // 2, len(data.years)
        self.effort = np.maximum(data.effort / data.effort.mean(), _TINY)[:, None]
        self.index = data.index / np.nanmean(data.index) if data.has_index else data.index
        # Class x parameter, with a 1 where the class uses the parameter.
        self._shares_c = np.eye(max(model.vulnerability) + 1)[list(model.vulnerability)]
        shares_s = (
            np.eye(max(model.survival) + 1)[list(model.survival)]
            * np.isnan(data.fixed_survival)[:, None]
        )
        self.shares_survival = shares_s[:, shares_s.any(axis=0)]
        sizes = [
            self.sexes * self.years,
            self.sexes,
            self._shares_c.shape[1],
            self.shares_survival.shape[1],
            2 * data.has_index,
        ]
        ends = np.cumsum(sizes)
        # Where each kind of parameter lies in the vector. `scale` is the index's α and σ.
        self.juveniles, self.adults, self.c, self.s, self.scale = (
            slice(end - size, end) for size, end in zip(sizes, ends, strict=True)
        )
        self.k = int(ends[-1])
        wings = gammaln(data.aged.sum(axis=0) + 1).sum() - gammaln(data.aged + 1).sum()
        self._constant = wings + _log_choose(data.tagged, data.recovered).sum()

    def bounds(self) -> tuple[Floats, Floats]:
        lower = np.full(self.k, np.log(_FEWEST_BIRDS))
        upper = np.full(self.k, np.log(_LARGEST_MULTIPLE * self.data.harvest.max()))
        lower[self.c], upper[self.c] = np.log(1 / _LARGEST_MULTIPLE), np.log(_HIGHEST_VULNERABILITY)
        lower[self.s], upper[self.s] = _SURVIVAL_BOUNDS
        if self.data.has_index:
            lower[self.scale], upper[self.scale] = (-40, np.log(LEAST_INDEX_SD)), (10, 3)
        return lower, upper

    def start(self, harvest_rate: float) -> Floats:
        """A first guess: the cohorts that would give the observed harvest at this rate."""
        data, x = self.data, np.zeros(self.k)
        c = -np.log1p(-harvest_rate)
        aged = data.aged + (data.aged.sum(axis=1, keepdims=True) + 1) / (data.aged.sum() + 4)
        totals = (data.harvest + 1) / -np.expm1(-c * self.effort[:, 0])
        totals = np.where(data.effort > 0, totals, np.median(totals[data.effort > 0]))
        birds = aged / aged.sum(axis=0) * totals
        adults, spared = birds[self.sexes :], (totals - data.harvest)[:-1].sum()
        x[self.juveniles] = np.log(
            np.maximum(birds[: self.sexes], 1.05 * data.harvest / self.sexes + 0.1)
        ).ravel()
        x[self.adults], x[self.c] = np.log(adults[:, 0]), np.log(c)
        x[self.s] = np.clip(adults[:, 1:].sum() / spared, 0.05, 0.95)
        return self.with_index_scale(x[: self.scale.start])

    def with_index_scale(self, x: Floats) -> Floats:
        """Completes a vector that lacks the index's two parameters."""
        if not self.data.has_index:
            return x
        seen = ~np.isnan(self.index)
        counted, index = (
            (self.data.indexed @ self.state(x[:, None]).birds[..., 0])[seen],
            self.index[seen],
        )
        alpha = counted @ index / (counted @ counted)
        return np.append(
            x, np.log([float(alpha), max(float(np.std(index - alpha * counted)), 0.1)])
        )

    def state(self, sets: Floats) -> State:
        """Carries each year's survivors forward as the next year's adults."""
        sexes = self.sexes
        vulnerability = self._shares_c @ np.exp(sets[self.c])
        survival = (
            self.shares_survival @ sets[self.s] + np.nan_to_num(self.data.fixed_survival)[:, None]
        )
        taken = np.minimum(-np.expm1(-vulnerability[:, None] * self.effort), 1 - _TINY)
        birds = np.empty_like(taken)
        birds[:sexes] = np.exp(sets[self.juveniles]).reshape(sexes, self.years, -1)
        birds[sexes:, 0] = np.exp(sets[self.adults])
        carried = (1 - taken) * survival[:, None]
        for t in range(self.years - 1):
            alive = birds[:, t] * carried[:, t]
            birds[sexes:, t + 1] = alive[:sexes] + alive[sexes:] + _TINY
        return State(birds, taken, survival, vulnerability)

    def __call__(self, sets: Floats) -> tuple[Floats, Floats]:
        """Minus the log-likelihood of each set, and its gradient as parameter x set."""
        state, gradient = self.state(sets), np.zeros_like(sets)
        value, by_birds, by_taken = self._harvest_terms(state)
        if self.data.has_index:
            value += self._index_term(state, sets, by_birds, gradient)
        sexes, birds, spared = self.sexes, state.birds, 1 - state.taken
        # Backwards through the years: a bird also counts through next year's adults.
        onward = np.zeros_like(birds)
        for t in range(self.years - 2, -1, -1):
            onward[:sexes, t] = onward[sexes:, t] = by_birds[sexes:, t + 1]
            by_birds[:, t] += onward[:, t] * spared[:, t] * state.survival
        by_taken -= onward * birds * state.survival[:, None]
        gradient[self.juveniles] = (by_birds * birds)[:sexes].reshape(-1, sets.shape[1])
        gradient[self.adults] = (by_birds * birds)[sexes:, 0]
        gradient[self.c] = self._shares_c.T @ (
            (by_taken * spared * self.effort).sum(axis=1) * state.vulnerability
        )
        gradient[self.s] = self.shares_survival.T @ (onward * birds * spared).sum(axis=1)
        return -value - self._constant, -gradient

    def _harvest_terms(self, state: State) -> tuple[Floats, Floats, Floats]:
        """The log-likelihood of the harvest, the aged birds and the tags, for each set.

        Its derivatives by `birds` and by `taken` follow, each as class x year x set.
        """
        data, birds, taken = self.data, state.birds, state.taken
        harvest, aged = data.harvest[:, None], data.aged[..., None]
        back, kept = data.recovered[..., None], (data.tagged - data.recovered)[..., None]
        expected, total = birds * taken, birds.sum(axis=0)
        bag = expected.sum(axis=0)
        rate, left = bag / total, np.maximum(total - harvest, -0.5)
        # Tagged birds of unknown age, in row 2, are shot at the whole population's rate.
        hits, misses = harvest + back[2], left + kept[2]
        by_age = taken[:: self.sexes]
        value = (
            _log_choose(left + harvest, harvest)
            + xlogy(hits, rate)
            + misses * np.log1p(-rate)
            + xlogy(aged, expected / bag).sum(axis=0)
            + (xlogy(back[:2], by_age) + kept[:2] * np.log1p(-by_age)).sum(axis=0)
        ).sum(axis=0)
        by_rate = hits / rate - misses / (1 - rate)
        by_expected = by_rate / total + aged / expected - aged.sum(axis=0) / bag
        by_total = digamma(total + 1) - digamma(left + 1) + np.log1p(-rate) - by_rate * rate / total
        by_taken = by_expected * birds
        by_taken[:: self.sexes] += back[:2] / by_age - kept[:2] / (1 - by_age)
        possible = (total >= harvest).all(axis=0)
        return np.where(possible, value, -np.inf), by_expected * taken + by_total, by_taken

    def _index_term(self, state: State, sets: Floats, by_birds: Floats, gradient: Floats) -> Floats:
        """The index's log-likelihood. Its derivatives are added to `by_birds` and `gradient`."""
        seen, (alpha, sd) = ~np.isnan(self.index), np.exp(sets[self.scale])
        expected = alpha * np.tensordot(self.data.indexed, state.birds[:, seen], 1)
        gap = (self.index[seen, None] - expected) / sd
        by_birds[:, seen] += self.data.indexed[:, None, None] * gap * alpha / sd
        gradient[self.scale] = (gap * expected / sd).sum(axis=0), (gap**2 - 1).sum(axis=0)
        in_units = sd * np.nanmean(self.data.index)
        return -(gap**2 / 2 + np.log(in_units * np.sqrt(2 * np.pi))).sum(axis=0)
