"""The dropdown on Summary that chooses the reported model, and how it meets the setting."""

from dataclasses import dataclass, replace

from popfit.basics.notices import Findings
from popfit.tables.parsing import Unreadable
from popfit.workbook.layout.block_tabs import SUMMARY
from popfit.workbook.settings import setting_values as values
from popfit.workbook.settings.given_settings import FROM_COMMAND, FROM_SUMMARY, Given, GivenSettings
from popfit.xlsx.book import Book
from popfit.xlsx.ownership import users_notes

LABEL, LOWEST_AICC, MEMORY = "Reported model", "Lowest AICc", "popfit_choice"
_SETTING = (None, "reported_model")


@dataclass(frozen=True)
class ModelChoice:
    """What the user last picked on Summary, and what Settings said. Empty for neither."""

    picked: str = ""
    on_settings: str = ""

    def memory(self, shown: str) -> str:
        """For a hidden name, so that the next run can tell which of the two was changed."""
        return f'"{shown}|{self.picked}|{self.on_settings}"'


def with_summary_choice(
    book: Book, settings: GivenSettings, findings: Findings
) -> tuple[GivenSettings, ModelChoice]:
    """Where Summary and Settings disagree, the one changed last wins."""
    setting = settings.given.get(_SETTING)
    on_settings = (setting.value or LOWEST_AICC) if setting else ""
    cell = users_notes(book, SUMMARY).get(LABEL)
    memory = book.names.get((cell.sheet, MEMORY), "").strip('="').split("|") if cell else []
    if not cell or len(memory) != 3:
        return settings, ModelChoice("", on_settings)
    shown, picked, settings_before = memory
    try:
        chosen = values.model(cell.text) or LOWEST_AICC
    except Unreadable as error:
        findings.error("bad-setting", f"{LABEL}: {error}", cell.address)
        return settings, ModelChoice("", on_settings)
    settings_win = chosen == shown and on_settings not in ("", settings_before)
    picked = picked if chosen == shown else chosen
    if picked and on_settings not in ("", picked):
        used, advice = (on_settings, "") if settings_win else (picked, " Clear the setting.")
        findings.warn(
            "model-conflict",
            f"Summary's dropdown says {picked} and the Settings tab says {on_settings}. {used} was "
            f"chosen last, so it stands.{advice}",
            settings.cell(_SETTING) or cell.address,
        )
    if settings_win or not picked or (picked == LOWEST_AICC and not on_settings):
        return settings, ModelChoice("", on_settings)
    given = {**settings.given, _SETTING: Given(values.model(picked), FROM_SUMMARY, cell.address)}
    return replace(settings, given=given), ModelChoice(picked, on_settings)


def warn_of_override(before: GivenSettings, after: GivenSettings, findings: Findings) -> None:
    own, used = before.given.get(_SETTING), after.given.get(_SETTING)
    if own and used and used.source == FROM_COMMAND and own.value not in (None, used.value):
        findings.remark(
            "model-conflict",
            f"--model {used.value} wins over the workbook's {own.value}, for this run only.",
            own.cell,
        )
