"""Every setting: its name on the Settings tab, how it is read, its help and its value in use."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from popfit.herd.forecast.options import MOST_YEARS
from popfit.herd.herd import Herd
from popfit.herd.integrated.priors import survival_prior
from popfit.herd.settings import (
    COEFFICIENT_BOUNDS,
    ForecastSettings,
    Limits,
    Prior,
    RateLimits,
    Settings,
)
from popfit.herd.species import AGE_CLASSES, AgeClass
from popfit.herd.spreadsheet.models import MODELS
from popfit.herd.spreadsheet.varying_years import given_years, searched_ages
from popfit.tables import typed_values as typed
from popfit.workbook.settings import setting_values as values

# A model's name (None for all of them) and a setting's key.
SettingId = tuple[str | None, str]
GENERAL, LIMITS, ONE_MODEL = "General", "Limits for all models", "Limits for one model"
INTEGRATED_MODEL, FORECAST = "Integrated model", "Forecast"
SECTIONS = (GENERAL, LIMITS, INTEGRATED_MODEL, FORECAST, ONE_MODEL)
_BARE_YEAR = "A bare year means the winter after it: 1983 is 1983-84."
_SIZES = ("least_males", "least_females", "most_males", "most_females")


@dataclass(frozen=True)
class Setting:
    key: str
    name: str
    section: str
    parse: Callable[[str], Any]
    in_use: Callable[[Herd, Limits], object]
    help: str
    choices: tuple[str, ...] = ()
    names_winters: bool = False


def _general() -> list[Setting]:
    timing = {"start of year": False, "end of year": True}
    return [
        Setting(
            "reported_model",
            "Reported model",
            GENERAL,
            values.model,
            lambda herd, _: herd.settings.reported_model or "lowest AICc",
            "The model that Summary and the report use. Summary has a dropdown for it too.",
            (*MODELS, "Integrated"),
        ),
        Setting(
            "first_year",
            "First year used",
            GENERAL,
            typed.year,
            lambda herd, _: herd.data.first_year,
            "Earlier rows are ignored, for example to reset after a catastrophic winter.",
        ),
        Setting(
            "last_year",
            "Last year used",
            GENERAL,
            typed.year,
            lambda herd, _: int(herd.years[herd.data.has_any_figure][-1]),
            "Later rows are ignored.",
        ),
        Setting(
            "jcr_year",
            "JCR year",
            GENERAL,
            typed.year,
            lambda herd, _: herd.jcr_year,
            "The year reported on. Default: the last with a real survey or collar figure.",
        ),
        Setting(
            "automatic_narrative",
            "Automatic narrative",
            GENERAL,
            typed.yes_or_no,
            lambda herd, _: herd.settings.automatic_narrative,
            "No: the report's narrative is only your own text, from the JCR tab.",
            ("yes", "no"),
        ),
        *(_varying(age) for age in AGE_CLASSES),
        Setting(
            "leave_out_averaged",
            "Leave averaged ratios out",
            GENERAL,
            typed.yes_or_no,
            lambda herd, _: herd.settings.leave_out_averaged,
            "Yes: male ratios with an AVERAGE formula or a yellow or blue fill are not fitted.",
            ("yes", "no"),
        ),
        Setting(
            "usually_classified",
            "Usual number classified",
            GENERAL,
            typed.whole_within(10, 1_000_000),
            lambda herd, _: herd.settings.usually_classified,
            "Animals of all classes in a usual survey. Gives an SE to ratios that have no counts.",
        ),
        Setting(
            "transect_ends_year",
            "Line transect timing",
            GENERAL,
            typed.one_of(timing, {"start": False, "end": True, "next": True}),
            lambda herd, _: list(timing)[herd.settings.transect_ends_year],
            "Pronghorn only. End of year: an estimate is compared with the next row's start.",
            tuple(timing),
        ),
    ]


def _varying(age: AgeClass) -> Setting:
    return Setting(
        f"vary_{age}",
        f"Years {age} survival varies",
        GENERAL,
        values.varying_years,
        lambda herd, _: "auto" if age in searched_ages(herd) else given_years(herd)[age],
        "For SCJ,SCA: winters such as 1983-84, 1992-93, or none, or auto. Default: those with "
        f"collar data. {_BARE_YEAR}",
        names_winters=True,
    )


def _rate_limits(age: AgeClass) -> list[Setting]:
    name = f"{age.capitalize()} survival"
    return [
        Setting(
            f"{age}_bounds",
            f"{name} bounds",
            LIMITS,
            values.bounds,
            lambda herd, limits: limits.bounds(age, herd.data.species),
            "Lower and upper bound, such as 0.4 to 0.9.",
        ),
        Setting(
            f"{age}_year_bounds",
            f"{name} bounds by year",
            LIMITS,
            values.by_year(values.bounds, "1992: 0.2 to 0.6"),
            lambda _, limits: limits.rate(age).year_bounds,
            f"Such as 1983-84: 0.05 to 0.3. Applies where that winter's rate varies. {_BARE_YEAR}",
            names_winters=True,
        ),
        Setting(
            f"{age}_fixed",
            f"Fixed {age} survival",
            LIMITS,
            values.by_year(typed.rate, "1992: 0.35"),
            lambda _, limits: limits.rate(age).fixed,
            f"Such as 1983-84: 0.2; 1992-93: 0.35. It is not estimated, and leaves k. {_BARE_YEAR}",
            names_winters=True,
        ),
    ]


def _severe_winters_in_use(herd: Herd, _: Limits) -> object:
    named = herd.settings.severe_winters
    return "not stated" if named is None else values.Winters(named)


def _size_limit(key: str) -> Setting:
    extreme, sex = key.split("_")
    return Setting(
        key,
        f"{extreme.capitalize()} first-year {sex}",
        LIMITS,
        typed.number_within(0, 1e9),
        lambda _, limits: getattr(limits, key),
        f"The {'fewest' if extreme == 'least' else 'most'} {sex} a model may start with, in "
        "animals.",
    )


def _prior(age: AgeClass, part: str, name: str, help_text: str) -> Setting:
    return Setting(
        f"{age}_{part}",
        f"{age.capitalize()} survival {name}",
        INTEGRATED_MODEL,
        typed.number_within(0.001, 0.99),
        lambda herd, _: float(
            np.round(getattr(survival_prior(herd.data, herd.settings, age), part), 3)
        ),
        help_text,
    )


def _forecast(
    key: str, name: str, parse: Callable[[str], Any], help_text: str, unset: str = "none"
) -> Setting:
    def in_use(herd: Herd, _: Limits) -> object:
        value = getattr(herd.settings.forecast, key)
        return unset if value is None else value

    choices = ("yes", "no") if parse is typed.yes_or_no else ()
    return Setting(key, name, FORECAST, parse, in_use, help_text, choices)


SETTINGS = {
    setting.key: setting
    for setting in (
        *_general(),
        *(setting for age in AGE_CLASSES for setting in _rate_limits(age)),
        Setting(
            "coefficient",
            "Male survival coefficient bounds",
            LIMITS,
            values.bounds,
            lambda _, limits: limits.coefficient or COEFFICIENT_BOUNDS,
            "For TSJ,CA,MSC: male survival as a share of female survival.",
        ),
        *map(_size_limit, _SIZES),
        Setting(
            "trend_share",
            "Share seen on trend counts",
            INTEGRATED_MODEL,
            values.trend_share,
            lambda herd, _: herd.settings.trend_share or "unknown",
            "The share of the posthunt herd that a count finds, and how sure you are: 0.7 ± 0.1.",
        ),
        Setting(
            "severe_winters",
            "Severe winters",
            INTEGRATED_MODEL,
            values.severe_winters,
            _severe_winters_in_use,
            f"Past winters with heavy losses, such as 2022-23, or none. {_BARE_YEAR}",
            names_winters=True,
        ),
        *(
            _prior(age, *details)
            for age in AGE_CLASSES
            for details in (
                (
                    "mean",
                    "prior mean",
                    "The long-run mean expected before seeing this herd's data.",
                ),
                ("sd", "prior SD", "How far this herd's long-run mean may be from that."),
                (
                    "yearly_sd",
                    "yearly SD",
                    "Variation between years. Six collar years estimate it.",
                ),
            )
        ),
        _forecast("years", "Forecast years", typed.whole_within(1, MOST_YEARS), "From 1 to 100."),
        _forecast("runs", "Forecast runs", typed.whole_within(100, 50_000), "Futures simulated."),
        _forecast("seed", "Random seed", typed.whole_within(0, 10**9), "Fixes the random draws."),
        _forecast(
            "resample_years",
            "Resample past years",
            typed.yes_or_no,
            "Yes: each future year repeats the pattern of a whole past year.",
        ),
        _forecast(
            "survival_correlation",
            "Survival correlation",
            typed.number_within(-1, 1),
            "How closely juvenile and adult survival move together from year to year.",
        ),
        _forecast(
            "threshold",
            "Population threshold",
            typed.number_within(1, 1e9),
            "The forecast gives the chance of a posthunt herd under this size.",
        ),
        _forecast(
            "years_to_objective",
            "Years to reach objective",
            typed.whole_within(1, MOST_YEARS),
            "For the harvest that reaches the objective.",
            "the forecast years",
        ),
        _forecast(
            "target_male_ratio",
            "Target male ratio",
            typed.number_within(1, 200),
            "Males per 100 females to hold on the way (for elk, the true ratio, not as seen).",
            "the five-year mean",
        ),
    )
}


def name_of(setting_id: SettingId) -> str:
    model, key = setting_id
    return f"{model}: {SETTINGS[key].name}" if model else SETTINGS[key].name


ALL_IDS: list[SettingId] = [(None, key) for key in SETTINGS] + [
    (model, key) for model in MODELS for key, item in SETTINGS.items() if item.section == LIMITS
]


def winters_named(setting_id: SettingId, value: Any) -> str:
    """The winters that a setting's value means, spelled out; empty if it names none."""
    is_list = SETTINGS[setting_id[1]].names_winters and not isinstance(value, str)
    return values.shown(values.Winters(sorted(value))) if is_list and value else ""


def value_in_use(herd: Herd, setting_id: SettingId) -> str:
    model, key = setting_id
    return values.shown(SETTINGS[key].in_use(herd, herd.settings.limits_for(model or "")))


def build_settings(given: Mapping[SettingId, Any]) -> Settings:
    def section(name: str) -> dict[str, Any]:
        chosen = {key: value for (model, key), value in given.items() if model is None}
        return {key: value for key, value in chosen.items() if SETTINGS[key].section == name}

    def limits(model: str | None) -> Limits:
        juvenile, adult = (
            RateLimits(
                given.get((model, f"{age}_bounds")),
                given.get((model, f"{age}_year_bounds"), {}),
                given.get((model, f"{age}_fixed"), {}),
            )
            for age in AGE_CLASSES
        )
        sizes = (given.get((model, key)) for key in _SIZES)
        return Limits(juvenile, adult, given.get((model, "coefficient")), *sizes)

    general = section(GENERAL)
    varying = {age: general.pop(f"vary_{age}") for age in AGE_CLASSES if f"vary_{age}" in general}
    return Settings(
        **general,
        trend_share=given.get((None, "trend_share")),
        severe_winters=given.get((None, "severe_winters")),
        limits=limits(None),
        model_limits={model: limits(model) for model in MODELS},
        varying_years=varying,
        priors={
            age: Prior(
                *(given.get((None, f"{age}_{part}")) for part in ("mean", "sd", "yearly_sd"))
            )
            for age in AGE_CLASSES
        },
        forecast=ForecastSettings(**section(FORECAST)),
    )
