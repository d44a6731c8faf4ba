"""The user guide's section 10 rating of a model, as far as numbers can decide it."""

from dataclasses import dataclass

import numpy as np

from popfit.basics.wording import counted
from popfit.herd.analysis import HerdResult
from popfit.herd.spreadsheet.misfit import TERMS


@dataclass(frozen=True)
class Requirement:
    """`met` is None for the biologist's own call. `lowest_rating` is the lowest that needs it."""

    lowest_rating: str
    text: str
    met: bool | None
    found: str


@dataclass(frozen=True)
class Quality:
    rating: str
    requirements: tuple[Requirement, ...]


def rate_quality(result: HerdResult) -> Quality:
    herd, data = result.herd, result.herd.data
    years = min(herd.fit_years, herd.surveyed_years)
    real = data.male_ratio.present & ~data.male_ratio_averaged & data.juvenile_ratio.present
    surveyed = int(real[:years].sum())
    collared = int(
        (data.juvenile_survival.present & data.adult_survival.present)[:years][-10:].sum()
    )
    estimates = int(data.abundance.present.sum())
    residuals = np.array([result.reported.residuals[term] for term in TERMS])
    # The guide judges alignment by eye; these limits, in SEs, are ours.
    gap = float(np.sqrt(np.nanmean(residuals**2)))
    fit_text = f"typically {gap:.1f} SEs from the field data"
    collar_text = f"in {collared} of the last {min(years, 10)} years"
    abundance_text = counted(estimates, "estimate")
    trusted = result.verdict.level != "unreliable"
    rows = [
        ("Fair", "At least 15 years of data", years >= 15, counted(years, "year")),
        ("Fair", "Ratio data in every year", surveyed == years, f"in {surveyed} of {years} years"),
        ("Fair", "Fits at least fairly (within 3 SEs)", gap <= 3, fit_text),
        ("Fair", "No grave failure in the checks", trusted, result.verdict.label),
        ("Fair", "Biologically defensible", None, "the biologist's call"),
        ("Good", "Juvenile and adult survival in 2 of 10 years", collared >= 2, collar_text),
        ("Good", "At least one abundance estimate", estimates >= 1, abundance_text),
        ("Good", "Aligns fairly well (within 2 SEs)", gap <= 2, fit_text),
        ("Excellent", "Juvenile and adult survival in 5 of 10 years", collared >= 5, collar_text),
        ("Excellent", "At least two abundance estimates", estimates >= 2, abundance_text),
        ("Excellent", "Aligns well (within 1.5 SEs)", gap <= 1.5, fit_text),
    ]
    requirements = tuple(Requirement(*row) for row in rows)
    rating = "Poor"
    for level in ("Fair", "Good", "Excellent"):
        if any(item.met is False for item in requirements if item.lowest_rating == level):
            break
        rating = level
    return Quality(rating, requirements)
