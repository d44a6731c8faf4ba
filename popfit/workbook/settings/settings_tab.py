"""Writes the Settings tab, or brings its values in use up to date."""

from collections.abc import Mapping
from dataclasses import replace

from popfit.herd.declaring import Form, OneOf, Setting
from popfit.herd.herd import Herd
from popfit.herd.spreadsheet.models import MODELS
from popfit.workbook.layout.forms import one_of
from popfit.workbook.settings.given_settings import (
    FROM_SOLVER,
    FROM_TAB,
    GivenSettings,
    as_default,
)
from popfit.workbook.settings.setting_list import (
    ALL_IDS,
    ONE_MODEL,
    SECTIONS,
    SETTINGS,
    SettingId,
    age_of,
    name_of,
    value_of,
)
from popfit.workbook.settings.setting_values import MODEL_CHOICES, printed, winters_named
from popfit.workbook.settings.settings_reader import SETTINGS_TAB
from popfit.workbook.settings.solver_import import SolverImport
from popfit.xlsx.book import Book
from popfit.xlsx.sheet import Cell
from popfit.xlsx.writing import palette
from popfit.xlsx.writing.cell_xml import set_values
from popfit.xlsx.writing.draft import Draft, Tab

_HEADINGS = {"Setting": 48, "Your value": 26, "Value in use": 44, "Help": 80}
_HEADING_ROW, VALUE_COLUMN = 4, 2
_INSTRUCTIONS = "Type in the red cells, then run popfit again. A blank means the default."
_TEXT = palette.BOX | palette.WRAPPED


def _in_use(herd: Herd, given: GivenSettings, setting_id: SettingId) -> str:
    """The value, and its source unless that is the cell beside it."""
    key, value = setting_id[1], value_of(herd.settings, setting_id)
    if in_use := SETTINGS[key].in_use:
        value = in_use(herd, age_of(key), value)
    text = printed(key, value)
    if item := given.chosen.get(setting_id):
        if (winters := winters_named(key, item.value)) not in ("", text):
            text += f" (winter of {winters})"
        if item.source not in (FROM_TAB, FROM_SOLVER):
            text += f" ({item.source})"
    return text


def _help(setting_id: SettingId) -> str:
    model, setting = setting_id[0], SETTINGS[setting_id[1]]
    if model:
        return f"As above, for {model} alone."
    if setting.names_winters:
        return f"{setting.help} A year alone means the winter after it: 1983 is 1983-84."
    return setting.help


def write_blank_settings_tab(draft: Draft) -> None:
    defaults: dict[SettingId, str] = {(None, key): as_default(key) for key in SETTINGS}
    _write_rows(_begin(draft), _HEADING_ROW, defaults, {})


def write_settings_tab(draft: Draft, solver: SolverImport, herd: Herd, given: GivenSettings) -> Tab:
    """For a workbook that lacks it. Only Solver's values are the herd's own, under Your value."""
    own = {each: printed(each[1], item.value) for each, item in solver.given.items()}
    in_use = {each: _in_use(herd, given, each) for each in ALL_IDS}
    tab = _begin(draft)
    row = _write_rows(tab, _HEADING_ROW, own, in_use)
    for title, lines in (
        ("Imported from Solver", solver.imported),
        ("Not imported", solver.left_behind),
    ):
        if lines:
            tab.put(row := row + 2, 1, title, palette.SUBTITLE)
            for line in lines:
                tab.put(row := row + 1, 1, line, palette.WRAPPED, span=4)
    return tab


def _begin(draft: Draft) -> Tab:
    tab = draft.input_tab(SETTINGS_TAB.name)
    tab.set_widths(list(_HEADINGS.values()))
    tab.put(1, 1, "Settings", palette.TITLE)
    tab.put(2, 1, _INSTRUCTIONS, palette.NOTE, span=len(_HEADINGS))
    for column, heading in enumerate(_HEADINGS, 1):
        tab.put(_HEADING_ROW, column, heading, palette.HEADING)
    tab.sheet.freeze_panes(_HEADING_ROW, 0)
    tab.sheet.repeat_rows(_HEADING_ROW - 1)
    return tab


def _write_rows(
    tab: Tab, row: int, own: Mapping[SettingId, str], in_use: Mapping[SettingId, str]
) -> int:
    """Writes every setting below `row`, and returns the last row."""
    for section in SECTIONS:
        tab.put(row := row + 1, 1, section, palette.SUBTITLE)
        for setting_id in ALL_IDS:
            model, setting = setting_id[0], SETTINGS[setting_id[1]]
            if section != (ONE_MODEL if model else setting.section):
                continue
            if model and setting.key == "coefficient" and not MODELS[model].has_male_coefficient:
                continue
            tab.put(row := row + 1, 1, name_of(setting_id), _TEXT)
            cell = tab.put(
                row, VALUE_COLUMN, own.get(setting_id), _TEXT | palette.FIELD | palette.AS_TEXT
            )
            tab.put(row, 3, in_use.get(setting_id), _TEXT | palette.DERIVED)
            tab.put(row, 4, _help(setting_id), _TEXT)
            if choices := _choices(setting):
                tab.sheet.data_validation(cell.coordinate, one_of(*choices))
    return row


def _choices(setting: Setting) -> list[str]:
    if setting.form is Form.MODEL:
        # Excel splits a list at its commas, and popfit reads a model's name without them.
        return [as_default(setting.key), *(name.replace(",", " ") for name in MODEL_CHOICES)]
    return list(setting.form.words) if isinstance(setting.form, OneOf) else []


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
        texts = (name_of(setting_id), None, _in_use(herd, given, setting_id), _help(setting_id))
        for heading, words in zip(_HEADINGS, texts, strict=True):
            changed[row, column_of[heading]] = Cell(sheet.name, row, column_of[heading], words)
    set_values(book.package, entry.part, changed, like.row)
