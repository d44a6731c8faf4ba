"""The dropdown on Summary that chooses the reported model, and how it meets the setting."""

from dataclasses import dataclass, replace

from popfit.basics.notices import Findings
from popfit.basics.options import Dropdown
from popfit.tables.parsing import Unreadable
from popfit.workbook.layout.block_tabs import SUMMARY
from popfit.workbook.settings.given_settings import (
    FROM_SUMMARY,
    REPORTED_MODEL,
    Given,
    GivenSettings,
    Layer,
    laid_over,
)
from popfit.workbook.settings.setting_values import LOWEST_AICC, model
from popfit.xlsx.book import Book
from popfit.xlsx.ownership import users_notes

LABEL, MEMORY = "Reported model", "popfit_choice"


@dataclass(frozen=True)
class ModelChoice:
    """What the user last picked on Summary, and what they typed on Settings. Empty for neither."""

    picked: str = ""
    on_settings: str = ""

    def memory(self, shown: str) -> str:
        """For a hidden name, so that the next run can tell which of the two was changed."""
        return f'"{shown}|{self.picked}|{self.on_settings}"'


def dropdown_of(book: Book) -> Dropdown | None:
    """None unless the workbook has a Summary that popfit wrote."""
    if not (cell := users_notes(book, SUMMARY).get(LABEL)):
        return None
    memory = book.names.get((cell.sheet, MEMORY), "").strip('="')
    return Dropdown(cell.text, memory, cell.address) if memory.count("|") == 2 else None


def pick_in(dropdown: Dropdown) -> str:
    """What was last picked there, since the last run or before it. Empty for nothing."""
    shown, picked, _ = dropdown.memory.split("|")
    return picked if dropdown.text == shown else dropdown.text


def with_summary_choice(
    dropdown: Dropdown | None, own: GivenSettings, inherited: Layer, findings: Findings
) -> tuple[GivenSettings, ModelChoice]:
    """Where Summary and Settings disagree, the one changed last wins.

    Picking what the herd would report anyway takes an earlier pick back, so that the herd follows
    its office again.
    """
    on_settings = _model_in(own.chosen)
    no_pick = own, ModelChoice("", on_settings)
    if dropdown is None:
        return no_pick
    shown, picked, settings_before = dropdown.memory.split("|")
    try:
        in_dropdown = model(dropdown.text) or LOWEST_AICC
    except Unreadable as error:
        findings.error("bad-setting", f"{LABEL}: {error}", dropdown.address)
        return no_pick
    is_new_pick = in_dropdown != shown
    if is_new_pick:
        picked = in_dropdown
    settings_win = not is_new_pick and on_settings not in ("", settings_before)
    if picked and on_settings not in ("", picked):
        used, advice = (on_settings, "") if settings_win else (picked, " Clear the setting.")
        findings.warn(
            "model-conflict",
            f"Summary's dropdown says {picked} and the Settings tab says {on_settings}. {used} was "
            f"chosen last, so it stands.{advice}",
            own.cell(REPORTED_MODEL),
        )
    anyway = _model_in(laid_over(own.given, inherited)) or LOWEST_AICC
    is_taken_back = is_new_pick and not on_settings and picked == anyway
    if settings_win or is_taken_back or not picked:
        return no_pick
    given = {
        **own.given,
        REPORTED_MODEL: Given(model(picked), FROM_SUMMARY, dropdown.address),
    }
    return replace(own, given=given), ModelChoice(picked, on_settings)


def _model_in(layer: Layer) -> str:
    """Empty if the layer doesn't say."""
    return (layer[REPORTED_MODEL].value or LOWEST_AICC) if REPORTED_MODEL in layer else ""


def remark_on_override(own: GivenSettings, options: Layer, findings: Findings) -> None:
    chosen, asked = _model_in(own.chosen), _model_in(options)
    if asked and chosen not in ("", LOWEST_AICC, asked):
        findings.remark(
            "model-conflict",
            f"--model {asked} wins over the workbook's {chosen}, for this run only.",
            own.cell(REPORTED_MODEL),
        )
