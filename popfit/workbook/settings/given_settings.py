"""The settings that someone chose, with where each came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from popfit.basics.notices import Findings
from popfit.basics.options import Choices
from popfit.herd.settings import TrendShare
from popfit.herd.species import AGE_CLASSES
from popfit.herd.spreadsheet.models import MODELS
from popfit.tables.parsing import Unreadable
from popfit.workbook.settings import setting_values as values
from popfit.workbook.settings.setting_list import SettingId
from popfit.xlsx.sheet import Cell

FROM_TAB, FROM_SOLVER, FROM_COMMAND = "Settings tab", "Solver", "command line"
FROM_SUMMARY = "Summary tab"


@dataclass(frozen=True)
class Given:
    value: Any
    source: str
    cell: str | None = None


@dataclass(frozen=True)
class GivenSettings:
    """`in_use_cells` are where the tab shows each setting's value in use."""

    given: Mapping[SettingId, Given] = field(default_factory=dict)
    in_use_cells: Mapping[SettingId, Cell] = field(default_factory=dict)
    value_column: int | None = None

    @property
    def values(self) -> dict[SettingId, Any]:
        return {setting_id: item.value for setting_id, item in self.given.items()}

    def cell(self, setting_id: SettingId) -> str | None:
        return self.given[setting_id].cell if setting_id in self.given else None


def with_choices(settings: GivenSettings, choices: Choices, findings: Findings) -> GivenSettings:
    given = dict(settings.given)
    if choices.model:
        try:
            given[None, "reported_model"] = Given(values.model(choices.model), FROM_COMMAND)
        except Unreadable:
            message = f"'{choices.model}' is not a herd model, so that choice is ignored here."
            findings.warn("unused-option", message)
    if choices.trend_share:
        given[None, "trend_share"] = Given(TrendShare(*choices.trend_share), FROM_COMMAND)
    if choices.severe_winters is not None:
        given[None, "severe_winters"] = Given(values.Winters(choices.severe_winters), FROM_COMMAND)
    for age in AGE_CLASSES:
        if (years := getattr(choices, f"vary_{age}")) is not None:
            given[None, f"vary_{age}"] = Given(years, FROM_COMMAND)
        if bounds := getattr(choices, f"{age}_bounds"):
            for model in (None, *MODELS):
                given.pop((model, f"{age}_bounds"), None)
                given.pop((model, f"{age}_year_bounds"), None)
            given[None, f"{age}_bounds"] = Given(bounds, FROM_COMMAND)
    return replace(settings, given=given)
