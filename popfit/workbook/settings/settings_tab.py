"""Writes the Settings tab, or brings its values in use up to date."""

from dataclasses import replace

from popfit.herd.herd import Herd
from popfit.herd.spreadsheet.models import MODELS
from popfit.workbook.layout.forms import one_of
from popfit.workbook.settings import setting_list
from popfit.workbook.settings.given_settings import FROM_COMMAND, FROM_SUMMARY, GivenSettings
from popfit.workbook.settings.setting_list import (
    ALL_IDS,
    SETTINGS,
    SettingId,
    name_of,
    value_in_use,
    winters_named,
)
from popfit.workbook.settings.setting_values import shown
from popfit.workbook.settings.settings_reader import SETTINGS_TAB
from popfit.workbook.settings.solver_import import SolverImport
from popfit.xlsx.book import Book
from popfit.xlsx.sheet import Cell
from popfit.xlsx.writing import palette
from popfit.xlsx.writing.cell_xml import set_values
from popfit.xlsx.writing.draft import Draft, Tab

_HEADINGS = {"Setting": 48, "Your value": 26, "Value in use": 30, "Help": 88}
_HEADING_ROW, VALUE_COLUMN = 4, 2


def _in_use(herd: Herd, given: GivenSettings, setting_id: SettingId) -> str:
    item = given.given.get(setting_id)
    text = value_in_use(herd, setting_id)
    if item and (winters := winters_named(setting_id, item.value)) not in ("", text):
        text += f" (winter of {winters})"
    return (
        text + f" ({item.source})" if item and item.source in (FROM_COMMAND, FROM_SUMMARY) else text
    )


def write_settings_tab(
    draft: Draft, solver: SolverImport, herd: Herd | None = None, given: GivenSettings | None = None
) -> Tab:
    """Only Solver's values go under Your value: the command line's are for one run."""
    tab = draft.input_tab(SETTINGS_TAB.name)
    tab.set_widths(list(_HEADINGS.values()))
    tab.put(1, 1, "Settings", palette.TITLE)
    note = "Type in the red cells, then run popfit again. A blank means the default."
    tab.put(2, 1, note, palette.NOTE, span=4)
    for column, heading in enumerate(_HEADINGS, 1):
        tab.put(_HEADING_ROW, column, heading, palette.HEADING)
    row, text = _HEADING_ROW, palette.BOX | palette.WRAPPED
    for section in setting_list.SECTIONS:
        tab.put(row := row + 1, 1, section, palette.SUBTITLE)
        for setting_id in ALL_IDS:
            model, setting = setting_id[0], SETTINGS[setting_id[1]]
            if section != (setting_list.ONE_MODEL if model else setting.section):
                continue
            if model and setting.key == "coefficient" and not MODELS[model].has_male_coefficient:
                continue
            own = shown(solver.given[setting_id].value) if setting_id in solver.given else ""
            in_use = _in_use(herd, given, setting_id) if herd and given else ""
            tab.put(row := row + 1, 1, name_of(setting_id), text)
            tab.put(row, VALUE_COLUMN, own, text | palette.FIELD | palette.AS_TEXT)
            tab.put(row, 3, in_use, text | palette.DERIVED)
            tab.put(row, 4, f"As above, for {model} alone." if model else setting.help, text)
            if setting.choices:
                _offer(tab, row, setting.choices)
    for title, lines in (
        ("Imported from Solver", solver.imported),
        ("Not imported", solver.left_behind),
    ):
        if lines:
            tab.put(row := row + 2, 1, title, palette.SUBTITLE)
            for line in lines:
                tab.put(row := row + 1, 1, line, palette.WRAPPED, span=4)
    tab.sheet.freeze_panes(_HEADING_ROW, 0)
    tab.sheet.repeat_rows(_HEADING_ROW - 1)
    return tab


def _offer(tab: Tab, row: int, choices: tuple[str, ...]) -> None:
    # Excel splits a list at its commas, and popfit reads a model's name without them.
    rule = one_of(*(choice.replace(",", " ") for choice in choices))
    tab.sheet.data_validation(row - 1, 1, row - 1, 1, rule)


def update_settings_tab(book: Book, herd: Herd, given: GivenSettings) -> None:
    """Brings the values in use up to date, and adds at the foot the settings that the tab lacks."""
    if not given.in_use_cells:
        return
    changed = {
        (cell.row, cell.column): replace(cell, value=text)
        for setting_id, cell in given.in_use_cells.items()
        if (text := _in_use(herd, given, setting_id)) != cell.text and not cell.formula
    }
    like = next(iter(given.in_use_cells.values()))
    sheet, entry = book.sheet(like.sheet), book.tab(like.sheet)
    assert entry is not None
    column_of = {cell.text: cell.column for cell in reversed(list(sheet)) if cell.text in _HEADINGS}
    missing = [each for each in ALL_IDS if each[0] is None and each not in given.in_use_cells]
    for row, setting_id in enumerate(
        missing if len(column_of) == len(_HEADINGS) else [], max(sheet.rows) + 2
    ):
        texts = (
            name_of(setting_id),
            None,
            _in_use(herd, given, setting_id),
            SETTINGS[setting_id[1]].help,
        )
        for heading, words in zip(_HEADINGS, texts, strict=True):
            changed[row, column_of[heading]] = Cell(sheet.name, row, column_of[heading], words)
    set_values(book.package, entry.part, changed, like.row)
