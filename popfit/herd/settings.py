"""Everything the biologist can set. None always means the default."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from popfit.herd.species import AgeClass, Bounds, Species

COEFFICIENT_BOUNDS = (0.5, 1.0)
VaryingYears = tuple[int, ...] | Literal["auto"]


@dataclass(frozen=True)
class RateLimits:
    bounds: Bounds | None = None
    year_bounds: Mapping[int, Bounds] = field(default_factory=dict)
    fixed: Mapping[int, float] = field(default_factory=dict)

    @property
    def by_year(self) -> dict[int, Bounds]:
        """A fixed rate is a year whose bounds are equal."""
        return {**self.year_bounds, **{year: (rate, rate) for year, rate in self.fixed.items()}}

    def over(self, general: "RateLimits") -> "RateLimits":
        return RateLimits(
            self.bounds or general.bounds,
            {**general.year_bounds, **self.year_bounds},
            {**general.fixed, **self.fixed},
        )


@dataclass(frozen=True)
class Limits:
    """What Solver's dialog held. First-year sizes are in animals."""

    juvenile: RateLimits = RateLimits()
    adult: RateLimits = RateLimits()
    coefficient: Bounds | None = None
    least_males: float | None = None
    least_females: float | None = None
    most_males: float | None = None
    most_females: float | None = None

    def rate(self, age: AgeClass) -> RateLimits:
        return self.juvenile if age == "juvenile" else self.adult

    def bounds(self, age: AgeClass, species: Species) -> Bounds:
        return self.rate(age).bounds or species.survival[age].bounds

    def over(self, general: "Limits") -> "Limits":
        def either(own: float | None, shared: float | None) -> float | None:
            return shared if own is None else own

        return Limits(
            self.juvenile.over(general.juvenile),
            self.adult.over(general.adult),
            self.coefficient or general.coefficient,
            either(self.least_males, general.least_males),
            either(self.least_females, general.least_females),
            either(self.most_males, general.most_males),
            either(self.most_females, general.most_females),
        )


@dataclass(frozen=True)
class Prior:
    mean: float | None = None
    sd: float | None = None
    yearly_sd: float | None = None


@dataclass(frozen=True)
class TrendShare:
    """The share of the posthunt herd that a trend count finds, on average."""

    mean: float
    sd: float


@dataclass(frozen=True)
class ForecastSettings:
    years: int = 2
    runs: int = 10_000
    seed: int = 1
    resample_years: bool = False
    survival_correlation: float = 0.5
    threshold: float | None = None
    years_to_objective: int | None = None
    target_male_ratio: float | None = None


@dataclass(frozen=True)
class Settings:
    reported_model: str | None = None
    first_year: int | None = None
    last_year: int | None = None
    jcr_year: int | None = None
    limits: Limits = Limits()
    model_limits: Mapping[str, Limits] = field(default_factory=dict)
    varying_years: Mapping[AgeClass, VaryingYears] = field(default_factory=dict)
    transect_ends_year: bool = False
    leave_out_averaged: bool = False
    usually_classified: int | None = None
    automatic_narrative: bool = True
    priors: Mapping[AgeClass, Prior] = field(default_factory=dict)
    trend_share: TrendShare | None = None
    # Each winter's first year. An empty tuple says that there were none.
    severe_winters: tuple[int, ...] | None = None
    forecast: ForecastSettings = ForecastSettings()

    def limits_for(self, model: str) -> Limits:
        return self.model_limits.get(model, Limits()).over(self.limits)
