"""The settings that someone chose, where each came from, and which source wins."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from popfit.basics.notices import Findings
from popfit.basics.options import Choices
from popfit.herd.declaring import Form
from popfit.herd.settings import Settings
from popfit.tables.parsing import Unreadable
from popfit.workbook.settings.setting_list import (
    OPTIONS,
    SETTINGS,
    SettingId,
    build_settings,
    name_of,
)
from popfit.workbook.settings.setting_values import model, printed
from popfit.xlsx.sheet import Cell

FROM_TAB, FROM_SOLVER, FROM_COMMAND = "Settings tab", "Solver", "command line"
FROM_SUMMARY = "Summary tab"
# What a new workbook starts with. Every other source wins over it.
FROM_DEFAULT = "default"
REPORTED_MODEL: SettingId = (None, "reported_model")


@dataclass(frozen=True)
class Given:
    value: Any
    source: str
    cell: str | None = None
    is_inherited: bool = False
    # Where winters from several sources were added up, each one's own.
    shares: tuple["Given", ...] = ()

    @property
    def by_source(self) -> tuple["Given", ...]:
        return self.shares or (self,)


Layer = Mapping[SettingId, Given]


@dataclass(frozen=True)
class GivenSettings:
    given: Layer = field(default_factory=dict)
    # Where the tab shows each setting's value in use.
    in_use_cells: Mapping[SettingId, Cell] = field(default_factory=dict)
    value_column: int | None = None
    # The filled cells of rows that are no herd setting, by their names.
    other_cells: Mapping[str, Cell] = field(default_factory=dict)

    @property
    def chosen(self) -> Layer:
        """Those that somebody set, which leaves out a new workbook's default."""
        return {each: item for each, item in self.given.items() if item.source != FROM_DEFAULT}

    @property
    def inherited(self) -> tuple[str, ...]:
        """Each setting that is in force from the office workbook, with its value there."""
        return tuple(
            f"{name_of(setting_id)} = {printed(setting_id[1], share.value)}"
            for setting_id, item in self.given.items()
            for share in item.by_source
            if share.is_inherited
        )

    def cell(self, setting_id: SettingId) -> str | None:
        return self.given[setting_id].cell if setting_id in self.given else None

    def as_settings(self) -> Settings:
        return build_settings({setting_id: item.value for setting_id, item in self.given.items()})


def as_default(key: str) -> str:
    """The text that a new workbook has under Your value. Empty for most settings."""
    value = SETTINGS[key].starts_as
    return "" if value is None else f"{printed(key, value)} ({FROM_DEFAULT})"


def given_by_options(choices: Choices, findings: Findings) -> Layer:
    given: dict[SettingId, Given] = {}
    if choices.model:
        try:
            given[REPORTED_MODEL] = Given(model(choices.model), FROM_COMMAND)
        except Unreadable:
            message = f"'{choices.model}' is not a herd model, so that choice is ignored here."
            findings.warn("unused-option", message)
    return given | {(None, key): Given(value, FROM_COMMAND) for key, value in choices.settings}


def laid_over(upper: Layer, lower: Layer) -> Layer:
    """The upper values win, but severe winters add up unless either says that there were none.

    A limit for all models also wins over the lower layer's limits for single models.
    """
    merged = dict(lower)
    for setting_id, item in upper.items():
        for_model, key = setting_id
        if item.source == FROM_DEFAULT and setting_id in lower:
            continue
        if for_model is None:
            replaced = {key, OPTIONS[key].replaces} if _is_option(key, item) else {key}
            for beaten in lower:
                if beaten[1] in replaced and merged.get(beaten) is lower[beaten]:
                    del merged[beaten]
        below = lower.get(setting_id)
        if SETTINGS[key].form is Form.WINTERS and below and below.value and item.value:
            merged[setting_id] = _added_up(key, (*item.by_source, *below.by_source))
        else:
            merged[setting_id] = item
    return merged


def _is_option(key: str, item: Given) -> bool:
    return item.source == FROM_COMMAND and key in OPTIONS


def _added_up(key: str, shares: tuple[Given, ...]) -> Given:
    winters = tuple(sorted({year for share in shares for year in share.value}))
    sources = "; ".join(f"{share.source}: {printed(key, share.value)}" for share in shares)
    return Given(winters, sources, shares=shares)
