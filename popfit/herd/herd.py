"""Applies the rules that turn field data into a run of fit years and projected years."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from popfit.basics.notices import refusal
from popfit.herd.data import FEMALES, JUVENILES, MALES, HerdData
from popfit.herd.projection import Hunt, Rates, Survivors, Trajectory, project
from popfit.herd.settings import Settings
from popfit.stats import Flags, Floats, Ints

YEARS_AHEAD = 2
RECENT_YEARS = 5
HERD_PER_MALE_HARVESTED = 12
# A change in the first year compounds through all the rest. Past the first of these lengths the
# optimum gets hard to find, and past the second a search for it would run for many minutes.
LONG_SERIES, TOO_LONG_TO_POLISH = 60, 100
_UNKNOWN_HERD_SIZE = 1000.0


@dataclass(frozen=True)
class Herd:
    """`data` is padded to the last projected year; the first `fit_years` of it are fitted."""

    data: HerdData
    settings: Settings
    fit_years: int
    jcr_year: int

    @property
    def years(self) -> Ints:
        return self.data.years

    @property
    def last_fit_year(self) -> int:
        return self.data.first_year + self.fit_years - 1

    def index(self, year: int) -> int:
        return int(year) - self.data.first_year

    @property
    def jcr_index(self) -> int:
        return self.index(self.jcr_year)

    @cached_property
    def surveyed_years(self) -> int:
        """The rows that are past. Later ones are proposals, even where averages are fitted."""
        return int(max([self.jcr_index, 2, *np.flatnonzero(self.data.has_field_figure)])) + 1

    @property
    def last_surveyed_year(self) -> int:
        return self.data.first_year + self.surveyed_years - 1

    @cached_property
    def least_posthunt(self) -> Floats:
        """The animals counted or classified each year, less any that were shot after that."""
        data = self.data
        shot_since = self.kill.sum(axis=0) * data.species.classified_prehunt
        return np.fmax(data.total_classified - shot_since, data.trend_count).clip(0)

    @cached_property
    def ratio_donors(self) -> dict[int, list[int]]:
        """For each row without a juvenile ratio, the rows whose mean stands in for it."""
        have = np.flatnonzero(self.data.juvenile_ratio.present).tolist()
        return {
            row: [r for r in have if r < row][-RECENT_YEARS:] or have[:RECENT_YEARS]
            for row in np.flatnonzero(~self.data.juvenile_ratio.present).tolist()
        }

    @cached_property
    def juvenile_ratio(self) -> Floats:
        ratio = self.data.juvenile_ratio.value.copy()
        for row, donors in self.ratio_donors.items():
            ratio[row] = ratio[donors].mean()
        return ratio

    @cached_property
    def kill(self) -> Floats:
        return np.nan_to_num(self.data.harvest) * self.data.assumptions.kill_per_harvest[:, None]

    @cached_property
    def harvest_typed(self) -> Flags:
        return np.asarray(~np.isnan(self.data.harvest).all(axis=0))

    @property
    def is_too_long_to_polish(self) -> bool:
        return self.fit_years > TOO_LONG_TO_POLISH

    @property
    def recent_rows(self) -> slice:
        """The last five past or fitted years whose harvest is not itself assumed."""
        end = int(min([self.first_unclassified_row, *np.flatnonzero(self.at_recent_rates)]))
        return slice(max(end - RECENT_YEARS, 0), end)

    def recent_harvest_rates(self, trajectory: Trajectory) -> Floats:
        return np.asarray(trajectory.harvest_rate[:, self.recent_rows].mean(axis=1))

    @property
    def n(self) -> int:
        data = self.data
        fitted = (data.male_ratio, data.juvenile_survival, data.adult_survival, data.abundance)
        return self.fit_years + sum(int(series.present.sum()) for series in fitted)

    @cached_property
    def objective(self) -> Floats:
        return _carried_forward(self.data.objective)

    @property
    def generic_population(self) -> float:
        first_years = np.nan_to_num(self.data.harvest[MALES, : min(RECENT_YEARS, self.fit_years)])
        return HERD_PER_MALE_HARVESTED * float(first_years.mean())

    @cached_property
    def rough_size(self) -> float:
        """The largest herd size anything in the data hints at; works for an unhunted herd."""
        data, rows = self.data, slice(self.fit_years)
        hints = [
            data.abundance.value[rows],
            data.trend_count[rows],
            np.nansum(data.classified[:, rows], axis=0),
            HERD_PER_MALE_HARVESTED * self.kill[:, rows].max(axis=0),
        ]
        return float(np.nanmax(hints)) or _UNKNOWN_HERD_SIZE

    @property
    def has_scale(self) -> bool:
        """False when nothing fitted is counted in animals, so any herd size fits alike."""
        hunted = self.kill[MALES:, 1 : self.fit_years].any()
        return bool(hunted or self.data.abundance.present.any())

    def project(self, first_adults: Floats, rates: Rates, hunt: Hunt) -> Trajectory:
        data = self.data
        return project(first_adults, rates, hunt, data.assumptions, data.species.classified_prehunt)

    def project_from(
        self, posthunt: Floats, rates: Rates, hunt: Hunt, survivors: Survivors | None = None
    ) -> Trajectory:
        """Row 0 is a herd that has been hunted already: `posthunt`, as class x set."""
        ratio = np.broadcast_to(rates.juvenile_ratio, rates.adult_survival.shape).copy()
        ratio[0] = 100 * posthunt[JUVENILES] / np.maximum(posthunt[FEMALES], 1e-9)
        data, later = self.data, np.arange(len(ratio)) > 0
        return project(
            posthunt[MALES:],
            replace(rates, juvenile_ratio=ratio),
            Hunt(hunt.kill * later, np.where(later, hunt.rate, 0.0), 0, hunt.usual_juvenile_rate),
            data.assumptions,
            data.species.classified_prehunt,
            survivors,
        )

    def project_ahead(self, first_adults: Floats, rates: Rates) -> Trajectory:
        """One parameter set through every year, under the proposal."""
        past = self.project(first_adults, rates, Hunt(self.kill, 0, self.fit_years)).only()
        return self.project(
            first_adults, rates, self.proposal(past, np.arange(len(self.years)))
        ).only()

    def proposal(self, past: Trajectory, rows: Ints) -> Hunt:
        """The typed harvest, or else recent harvest rates. `rows` may run on past the data."""
        recent, inside = self.recent_harvest_rates(past), rows.clip(max=len(self.years) - 1)
        is_typed = ~self.at_recent_rates[inside] & (rows == inside)
        return Hunt(
            self.kill[:, inside] * is_typed,
            np.where(is_typed, 0.0, recent[:, None]),
            self.fit_years,
            np.where(rows >= self.first_unclassified_row, recent[JUVENILES], np.nan),
        )

    @property
    def first_unclassified_row(self) -> int:
        """From here on the juvenile ratio is an expectation, and a juvenile harvest moves it."""
        return max(self.fit_years, self.surveyed_years)

    @property
    def at_recent_rates(self) -> Flags:
        return ~self.harvest_typed & (np.arange(len(self.years)) >= self.fit_years)


def _carried_forward(objective: Floats) -> Floats:
    """An objective stands until another is typed."""
    typed_rows = np.where(np.isnan(objective), 0, np.arange(len(objective)))
    return objective[np.maximum.accumulate(typed_rows)]


def prepare(data: HerdData, settings: Settings) -> Herd:
    data = replace(data, objective=_carried_forward(data.objective))
    in_use = data.years[data.has_any_figure]
    in_use = in_use[
        (in_use >= (settings.first_year or 0)) & (in_use <= (settings.last_year or 9999))
    ]
    first, last = map(int, in_use[[0, -1]] if len(in_use) else data.years[[0, 0]])
    data = data.between(first, max(settings.last_year or int(data.years[-1]), first))
    if settings.leave_out_averaged:
        data = replace(data, male_ratio=data.male_ratio.without(data.male_ratio_averaged))
    fitted = np.flatnonzero(data.male_ratio.present | data.has_collars_or_abundance)
    where = data.cell("year", first)
    if not data.juvenile_ratio.present.any():
        message = "No year in use has a juvenile ratio. Enter classification counts or ratios."
        raise refusal("no-classification", message, where)
    if not len(fitted):
        raise refusal(
            "too-few-years",
            "No year in use has a male ratio, survival or abundance figure. Juvenile ratios, "
            "harvest "
            "and trend counts alone can't support an estimate: enter the males classified.",
            where,
        )
    if fitted[-1] < 2:
        raise refusal(
            "too-few-years",
            f"The last male ratio, survival or abundance figure is of {first + fitted[-1]}, and a "
            "fit "
            f"needs one from {first + 2} or later. Add one, or widen the years used on the "
            "Settings tab.",
            where,
        )
    fit_years = int(fitted[-1]) + 1
    real = data.years[data.has_field_figure]
    jcr_year = settings.jcr_year or int(real[-1] if len(real) else first + fit_years - 1)
    horizon = max(last, max(first + fit_years - 1, jcr_year) + YEARS_AHEAD)
    # An objective that changes further ahead matters to a forecast that gets there.
    reach = (
        horizon
        + max(settings.forecast.years, settings.forecast.years_to_objective or 0)
        - YEARS_AHEAD
    )
    changes = data.years[1:][np.diff(np.nan_to_num(data.objective)) != 0]
    horizon = int(max([horizon, *changes[changes <= min(reach, settings.last_year or reach)]]))
    herd = Herd(data.between(first, horizon), settings, fit_years, jcr_year)
    _refuse_harvest_of_no_juveniles(herd)
    return herd


def _refuse_harvest_of_no_juveniles(herd: Herd) -> None:
    impossible = ((herd.juvenile_ratio == 0) & (herd.kill[JUVENILES] > 0))[: herd.fit_years]
    if herd.data.species.classified_prehunt and impossible.any():
        year = herd.years[impossible.argmax()]
        raise refusal(
            "harvest-of-no-juveniles",
            f"Juveniles were harvested in {year}, but none were classified before the hunt. "
            "Correct one of the two, or type a small juvenile ratio.",
            herd.data.cell("juveniles_harvest", year),
        )
