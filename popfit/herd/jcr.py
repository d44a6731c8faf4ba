"""The figures of the Job Completion Report, worked out once for every output."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from popfit.herd.analysis import HerdResult
from popfit.herd.data import FEMALES, JUVENILES, MALES
from popfit.herd.estimate import Estimate
from popfit.herd.herd import RECENT_YEARS, Herd
from popfit.stats import Flags, Floats, Ints
from popfit.stats.missing import mean_of_present, share

CLASSIFICATION_YEARS = 6
_Z90 = 1.645


@dataclass(frozen=True)
class JcrEntries:
    """What the biologist types. `effort` holds hunters, licenses and days by year."""

    effort: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    hunt_areas: str = ""
    strategy: str = ""
    prepared_by: str = ""
    agency: str = ""
    narrative: str = ""
    # By model, what is typed under Notes on Summary.
    model_notes: Mapping[str, str] = field(default_factory=dict)
    cells: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Evaluation:
    """Each of `rows` is (mean of the earlier years, JCR year, proposed); `rates` the last two."""

    earlier_years: Ints
    rows: Mapping[str, Floats]
    rates: Mapping[str, Floats]
    objective: float
    from_objective: float
    years_on_that_side: int
    # The posthunt herd's mean yearly change over the earlier years.
    trend: float


@dataclass(frozen=True)
class Classification:
    """Counts, shares of the sample, and ratios per 100, by year."""

    years: Ints
    figures: Mapping[str, Floats]


def expected_harvest(herd: Herd, estimate: Estimate) -> Floats:
    """Class x year: as typed, or at recent harvest rates where the projection has none."""
    at_rates = estimate.trajectory.kill / herd.data.assumptions.kill_per_harvest[:, None]
    return np.where(herd.at_recent_rates, at_rates, np.nan_to_num(herd.data.harvest))


def evaluate(result: HerdResult, entries: JcrEntries) -> Evaluation:
    herd, data, trajectory = result.herd, result.herd.data, result.reported.trajectory
    now, total = herd.jcr_index, trajectory.total
    earlier = slice(max(now - RECENT_YEARS, 0), now)

    def three(values: Floats) -> Floats:
        return np.array([mean_of_present(values[earlier]), values[now], values[now + 1]])

    def per(part: Floats, whole: Floats) -> Floats:
        """Of means, over the years that have both."""
        return share(three(part + 0 * whole), three(whole + 0 * part))

    def surveyed(values: Floats, averaged: Flags) -> Floats:
        return three(np.where(averaged | (np.arange(len(values)) > now), np.nan, values))

    harvest = expected_harvest(herd, result.reported).sum(axis=0)
    hunters, licenses, days = (
        np.array([entries.effort.get(key, {}).get(year, np.nan) for year in herd.years.tolist()])
        for key in ("hunters", "licenses", "days")
    )
    # Success and effort per animal would state an assumed harvest as fact.
    known = np.where(herd.harvest_typed | (np.arange(len(harvest)) != now), harvest, np.nan)
    rows = {
        "population": three(total),
        "harvest": three(harvest),
        "hunters": three(hunters),
        "hunter_success": per(known, hunters),
        "licenses": three(licenses),
        "license_success": per(known, licenses),
        "days": three(days),
        "days_per_animal": per(days, known),
        "male_ratio": surveyed(data.male_ratio.value, data.male_ratio_averaged),
        "juvenile_ratio": surveyed(data.juvenile_ratio.value, data.juvenile_ratio_averaged),
    }
    rates = {
        "females": trajectory.harvest_rate[FEMALES],
        "males": trajectory.harvest_rate[MALES],
        "juveniles": trajectory.harvest_rate[JUVENILES],
        "total": share(trajectory.kill.sum(axis=0), trajectory.prehunt.sum(axis=0)),
        "change": share(total, np.append(np.nan, total[:-1])) - 1,
    }
    side = np.sign(total - herd.objective)[now::-1]
    span = now - earlier.start
    return Evaluation(
        herd.years[earlier],
        rows,
        {name: values[now : now + 2] for name, values in rates.items()},
        float(herd.objective[now]),
        float(total[now] / herd.objective[now] - 1),
        int(np.cumprod(side == side[0]).sum()),
        float((total[now] / total[earlier.start]) ** (1 / span) - 1) if span else math.nan,
    )


def ratio_margin(ratio_se: Floats, classified: Floats, population: Floats) -> Floats:
    """The ± that Wyoming's reports print: 90%, narrowed by the share of the herd classified."""
    unseen = 1 - share(classified, population)
    # A model smaller than the count can't narrow the interval to nothing.
    return _Z90 * ratio_se * np.sqrt(np.where(unseen > 0, unseen, 1))


def classification_figures(
    counts: Floats, age_classes: Floats, ratios: Floats, errors: Floats, population: Floats
) -> dict[str, Floats]:
    """`age_classes` are yearling and adult males; `ratios` and `errors` juveniles and males."""
    juveniles, males, females = counts
    total = counts.sum(axis=0)
    return {
        "population": population,
        "yearling_males": age_classes[0],
        "adult_males": age_classes[1],
        "males": males,
        "males_share": share(males, total),
        "females": females,
        "females_share": share(females, total),
        "juveniles": juveniles,
        "juveniles_share": share(juveniles, total),
        "total": total,
        "yearling_ratio": share(100 * age_classes[0], females),
        "adult_ratio": share(100 * age_classes[1], females),
        "male_ratio": ratios[1],
        "male_margin": ratio_margin(errors[1], total, population),
        "juvenile_ratio": ratios[0],
        "juvenile_margin": ratio_margin(errors[0], total, population),
        "per_adult": 100 * ratios[0] / (100 + ratios[1]),
    }


def classify(result: HerdResult) -> Classification:
    herd, data = result.herd, result.herd.data
    rows = slice(max(herd.jcr_index + 1 - CLASSIFICATION_YEARS, 0), herd.jcr_index + 1)
    juveniles = data.juvenile_ratio.without(data.juvenile_ratio_averaged)
    males = data.male_ratio.without(data.male_ratio_averaged)
    unsurveyed = np.where(juveniles.present | males.present, 0, np.nan)
    figures = classification_figures(
        data.classified + unsurveyed,
        np.array([data.yearling_males, data.adult_males]) + unsurveyed,
        np.array([juveniles.value, males.value]),
        np.array([juveniles.se, males.se]),
        result.reported.trajectory.at_classification.sum(axis=0),
    )
    return Classification(herd.years[rows], {name: v[rows] for name, v in figures.items()})
