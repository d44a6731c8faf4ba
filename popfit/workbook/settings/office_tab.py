"""The Settings tab of the office workbook: a herd's settings, and three rows about reports."""

from collections.abc import Mapping
from dataclasses import replace

from popfit.basics.notices import Findings
from popfit.basics.office import OFFICE_FILE, Office
from popfit.workbook.settings.given_settings import Layer
from popfit.workbook.settings.inheriting import are_in_order, years_in
from popfit.workbook.settings.setting_list import name_of
from popfit.workbook.settings.settings_reader import SETTINGS_TAB, read_settings
from popfit.workbook.settings.settings_tab import SettingsForm
from popfit.xlsx.book import Book
from popfit.xlsx.sheet import Cell
from popfit.xlsx.writing.draft import Draft

AGENCY, LOGO, TEMPLATES = "Agency", "Logo", "Templates folder"
_ABOUT_REPORTS = {
    AGENCY: "Your agency's name, for the top of every report.",
    LOGO: "A PNG, JPEG or SVG file, for the top of every report. For one in this workbook's "
    "folder, type just its name: logo.png.",
    TEMPLATES: "The folder with your own report templates, if you have any. For one in this "
    "workbook's folder, type just its name.",
}
_INSTRUCTIONS = (
    "What you type in the red cells applies to every herd in this folder and the folders below it. "
    "A herd's own value wins, but severe winters add up. A blank leaves a setting to each herd. "
    f"Keep the file's name, {OFFICE_FILE}."
)


def draft_office_tab(draft: Draft) -> None:
    form = SettingsForm(draft, "Office settings", _INSTRUCTIONS, has_values_in_use=False)
    form.add_section("Reports")
    for name, words in _ABOUT_REPORTS.items():
        form.add_row(name, words)
    form.add_settings({}, {})


def address_in_office(cell: str | None) -> str:
    """As Excel writes a reference to another workbook."""
    return f"[{OFFICE_FILE}]{cell}" if cell else OFFICE_FILE


def read_office_tab(
    book: Book, office: Office, findings: Findings
) -> tuple[Layer, Mapping[str, Cell]]:
    """The settings, and the filled cells about reports by their rows' names."""
    if not (tab := SETTINGS_TAB.find(book)):
        message = f"There is no tab named '{SETTINGS_TAB.name}', so it gives the herds no settings."
        findings.warn("no-table", message)
        return {}, {}
    read = read_settings(book.sheet(tab), findings, tuple(_ABOUT_REPORTS))
    if not are_in_order(years := years_in(read.given)):
        stated = ", ".join(f"{name_of(each)} {year}" for each, year in years.items())
        message = f"These years are out of order: {stated}. Correct or clear one."
        findings.error("bad-setting", message, read.cell(list(years)[-1]))
    if LOGO not in read.other_cells and _has_picture(book, tab):
        message = (
            f"A pasted picture is not used. Save it as a file, and type its name beside {LOGO}."
        )
        findings.warn("unused-setting", message, f"{tab}!A1")
    inherited = {
        setting_id: replace(
            item, source=office.name, cell=address_in_office(item.cell), is_inherited=True
        )
        for setting_id, item in read.given.items()
    }
    return inherited, read.other_cells


def _has_picture(book: Book, tab: str) -> bool:
    entry = book.tab(tab)
    drawing = book.package.related(entry.part, "drawing") if entry else None
    return drawing is not None and book.package.tree(drawing).find(".//{*}pic") is not None
