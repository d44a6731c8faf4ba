"""Reads the Settings tab."""

from collections.abc import Sequence

from popfit.basics.notices import Findings
from popfit.basics.wording import squeezed, suggestion
from popfit.tables.parsing import Unreadable, is_blank
from popfit.tables.tab_names import TabName
from popfit.tables.table import Table, account_for_boxes, check_headings, locate_table, simple_spec
from popfit.tables.vocabulary import Vocabulary
from popfit.workbook.settings.given_settings import (
    FROM_DEFAULT,
    FROM_TAB,
    Given,
    GivenSettings,
    as_default,
)
from popfit.workbook.settings.setting_list import (
    ALL_IDS,
    BY_NAME,
    SECTIONS,
    SETTINGS,
    SettingId,
    name_of,
)
from popfit.workbook.settings.setting_values import parsed, printed, says_nothing
from popfit.xlsx.sheet import Cell, Sheet

SETTINGS_TAB = TabName("Settings", "popfitsettings")
_SPEC = simple_spec(
    Vocabulary({"setting": "settings option parameter name", "value": "values", "use": "used"}),
    {"setting": "setting", "value": "your value|value|user value|my value", "use": "value in use"},
    "setting",
    "Setting and Your value",
    labels=frozenset({"use"}),
)
_HEADINGS = set(map(squeezed, SECTIONS))


def read_settings(
    sheet: Sheet, findings: Findings, other_names: Sequence[str] = ()
) -> GivenSettings:
    """`other_names` are of rows that the tab may have besides a herd's settings."""
    others = {squeezed(name): name for name in other_names}
    table = locate_table(sheet, _SPEC)
    if table and "value" in table.columns:
        check_headings(table, _SPEC, findings)
        _review_values_in_use(table, findings)
        rows = table.body_rows
        name_column, value_column = (table.columns[key].cell.column for key in ("setting", "value"))
    elif known := [cell for cell in sheet if squeezed(cell.text) in BY_NAME.keys() | others]:
        account_for_boxes(sheet, _SPEC, findings)
        rows = [row for row in sheet.rows if row >= known[0].row]
        name_column, value_column = known[0].column, known[0].column + 1
    else:
        if sheet.rows:
            message = "This tab has no popfit settings, so the defaults are used."
            if not other_names:
                message += " Rename it, and the next run adds popfit's own Settings tab."
            findings.warn("foreign-settings", message, sheet.at(1, 1).address)
        return GivenSettings()
    given: dict[SettingId, Given] = {}
    filled: dict[str, Cell] = {}
    in_use_cells, other_cells = {}, {}
    for row in rows:
        name, cell = sheet.at(row, name_column), sheet.at(row, value_column)
        word = squeezed(name.text)
        setting_id = BY_NAME.get(word)
        if setting_id and table and (in_use := table.cell(row, "use")):
            in_use_cells[setting_id] = in_use
        if not _has_value(cell, setting_id):
            findings.cells.pass_over([cell])
        elif word in _HEADINGS:
            message = f"'{cell.text}' is beside a heading and not a setting, so it is not used."
            findings.warn("unused-setting", message, cell.address)
        elif setting_id is None and word not in others:
            names = (*map(name_of, ALL_IDS), *other_names)
            hint = suggestion(name.text, names) or " Correct or clear the row."
            message = f"There is no setting '{name.text}'.{hint}"
            findings.error("unknown-setting", message, name.address)
        elif (first := filled.setdefault(word, cell)) is not cell:
            message = f"'{name.text}' is also set in {first.address}. Keep one."
            findings.error("repeated-setting", message, cell.address)
        elif setting_id is None:
            other_cells[others[word]] = cell
            findings.cells.use(cell, cell.text, others[word])
        elif item := _read_value(setting_id, name, cell, findings):
            given[setting_id] = item
    return GivenSettings(given, in_use_cells, value_column, other_cells)


def _read_value(setting_id: SettingId, name: Cell, cell: Cell, findings: Findings) -> Given | None:
    try:
        item = _given(setting_id[1], cell)
    except Unreadable as error:
        findings.error("bad-setting", f"{name_of(setting_id)}: {error}", cell.address)
        return None
    findings.cells.use(cell, printed(setting_id[1], item.value), name_of(setting_id))
    if name.look.font.is_struck and not cell.look.font.is_struck:
        message = f"'{name.text}' is struck through, but it is used. Clear its value."
        findings.warn("struck-through", message, name.address)
    return item


def _review_values_in_use(table: Table, findings: Findings) -> None:
    """popfit fills that whole column, and only with text. Anything else was typed there."""
    if "use" not in table.columns:
        return
    cells = table.cells_under(table.columns["use"])
    findings.cells.pass_over(cells)
    settings = sum(squeezed(c.text) in BY_NAME for c in table.cells_under(table.columns["setting"]))
    for cell in cells:
        is_typed = isinstance(cell.value, float) or len(cells) < settings / 4
        if is_typed and not cell.formula and is_blank(table.cell_or_blank(cell.row, "value").text):
            message = (
                f"'{cell.text}' is not used: popfit writes this column. Type it under Your value."
            )
            findings.warn("unused-setting", message, cell.address)


def _has_value(cell: Cell, setting_id: SettingId | None) -> bool:
    return not (says_nothing(setting_id[1], cell.text) if setting_id else is_blank(cell.text))


def _given(key: str, cell: Cell) -> Given:
    if cell.look.is_date and isinstance(cell.value, float):
        raise Unreadable("Excel turned this into a date. Format the cell as Text and retype it.")
    if (default := as_default(key)) and squeezed(cell.text) == squeezed(default):
        return Given(SETTINGS[key].starts_as, FROM_DEFAULT, cell.address)
    return Given(parsed(key, cell.text), FROM_TAB, cell.address)
