"""Checks settings against the herd, so that none is silently without effect."""

from popfit.basics.notices import Findings
from popfit.basics.wording import year_list
from popfit.herd.data import HerdData
from popfit.herd.herd import Herd
from popfit.herd.species import AGE_CLASSES
from popfit.herd.spreadsheet.models import MODELS
from popfit.herd.spreadsheet.varying_years import given_years, searched_ages
from popfit.workbook.settings.given_settings import GivenSettings
from popfit.workbook.settings.setting_list import SettingId, name_of


def review_years_used(settings: GivenSettings, data: HerdData, findings: Findings) -> None:
    years = data.years[data.has_any_figure]
    if not len(years):
        return
    first, last = int(years[0]), int(years[-1])
    values = settings.values
    start = max(values.get((None, "first_year"), first), first)
    end = min(values.get((None, "last_year"), last), last)
    for key, low, high in (
        ("first_year", 0, last),
        ("last_year", start, 9999),
        ("jcr_year", start, end),
    ):
        if not low <= values.get((None, key), low) <= high:
            span = f"{start} to {end}" if key == "jcr_year" else f"{first} to {last}"
            findings.error(
                "bad-setting",
                f"{name_of((None, key))} is {values[None, key]}, but the data run from {span}. "
                "Choose a year that leaves data to use.",
                settings.cell((None, key)),
            )


def review_settings(settings: GivenSettings, herd: Herd, findings: Findings) -> None:
    fit_years = set(herd.years[: herd.fit_years].tolist())
    for setting_id, given in settings.given.items():
        key = setting_id[1]
        if key.startswith("vary_") and given.value != "auto":
            idle, reason = set(given.value) - fit_years, "outside the fit years"
        elif key == "severe_winters":
            idle = set(given.value) - set(herd.years[: herd.surveyed_years].tolist())
            reason = "outside the surveyed years. A winter to come belongs on the Scenarios tab"
        elif key == "trend_share" and not (herd.data.trend_count > 0).any():
            message = f"{name_of(setting_id)} has no effect, as there is no trend count."
            findings.warn("unused-setting", message, given.cell)
            continue
        elif key.endswith("_fixed"):
            idle, reason = set(given.value) - set(herd.years.tolist()), "outside the years used"
        elif key.endswith("_year_bounds"):
            idle = set(given.value) - _varying_years(herd, setting_id)
            reason = "where that rate doesn't vary"
        else:
            continue
        if idle:
            message = f"{name_of(setting_id)} has no effect in {year_list(idle)}, {reason}."
            findings.warn("unused-setting", message, given.cell)
    for model in MODELS:
        limits = herd.settings.limits_for(model)
        for sex in ("males", "females"):
            least, most = getattr(limits, f"least_{sex}"), getattr(limits, f"most_{sex}")
            if most is not None and most < max(least or 0, 1):
                cell = settings.cell((model, f"most_{sex}")) or settings.cell((None, f"most_{sex}"))
                message = f"The most first-year {sex} is below the least. Raise or clear it."
                findings.error("bad-setting", message, cell)


def _varying_years(herd: Herd, setting_id: SettingId) -> set[int]:
    name, key = setting_id
    age = next(age for age in AGE_CLASSES if key.startswith(age))
    variations = {model.variation(age) for model in MODELS.values() if name in (None, model.name)}
    if "yearly" in variations or ("chosen years" in variations and age in searched_ages(herd)):
        return set(herd.years[: herd.fit_years].tolist())
    return set(given_years(herd)[age]) if "chosen years" in variations else set()
