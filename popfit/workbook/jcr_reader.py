"""Reads the JCR tab: what the report needs and DataInput doesn't hold."""

from popfit.basics.notices import Findings
from popfit.herd.jcr import JcrEntries
from popfit.presentation.herd.narrative import unknown_figures
from popfit.tables.entries import EntryReader
from popfit.tables.labels import Labelled, find_labelled
from popfit.tables.tab_names import TabName
from popfit.tables.table import (
    Table,
    account_for_boxes,
    check_headings,
    field_finder,
    locate_table,
    simple_spec,
)
from popfit.tables.vocabulary import Vocabulary
from popfit.tables.years import figures_in, rows_by_year
from popfit.xlsx.sheet import Cell, Sheet

JCR_TAB = TabName("JCR", "jcrinput jcrdata jobcompletionreport")
LABELS = {
    "hunt_areas": "Hunt areas",
    "strategy": "Management strategy|Strategy",
    "prepared_by": "Prepared by",
    "agency": "Agency",
    "narrative": "Narrative",
}
HEADINGS = {
    "year": "Year",
    "hunters": "Hunters|Total hunters",
    "licenses": "Active licenses|Licenses",
    "days": "Recreation days|Days|Hunter days",
}
_WORDS = Vocabulary(
    {
        "hunters": "hunter",
        "licenses": "license licence licences lic",
        "recreation": "rec",
        "areas": "area",
        "management": "mgmt",
    }
)
EFFORT_TABLE = simple_spec(
    _WORDS,
    HEADINGS,
    "year",
    "Year, Hunters, Active licenses, Recreation days",
    counts=frozenset(HEADINGS) - {"year"},
    words_matter=True,
)
_LABEL_FOR = field_finder(_WORDS, LABELS)


def read_jcr(sheet: Sheet, counts_from_1904: bool, findings: Findings) -> JcrEntries:
    if table := locate_table(sheet, EFFORT_TABLE):
        check_headings(table, EFFORT_TABLE, findings)
    found = find_labelled(sheet, table, _WORDS, _LABEL_FOR, lambda _: False)
    texts = {key: _text(item.value, findings) for key, item in found.items()}
    places = {}
    if "narrative" in found:
        places["narrative"] = found["narrative"].value.address
        texts["narrative"] = _narrative(sheet, table, found, findings)
    for key, item in found.items():
        findings.cells.pass_over([item.label])
        if texts[key] and item.value.text:
            findings.cells.use(item.value, texts[key], LABELS[key].split("|")[0])
    if found and not table:
        account_for_boxes(sheet, EFFORT_TABLE, findings)
    if sheet.rows and not (table or found):
        message = "This tab is not used: it has none of the JCR labels that popfit new writes."
        findings.warn("no-table", message, sheet.at(1, 1).address)
    effort = _effort(table, counts_from_1904, findings, places) if table else {}
    return JcrEntries(effort, **texts, model_notes={}, cells=places)


def _text(cell: Cell, findings: Findings) -> str:
    if cell.look.is_date and isinstance(cell.value, float):
        message = "Excel turned this into a date, so it is left out. Format as Text and retype it."
        findings.warn("unreadable", message, cell.address)
        return ""
    return cell.text


def _narrative(
    sheet: Sheet, table: Table | None, found: dict[str, Labelled], findings: Findings
) -> str:
    """Beside its label, and on down to the next label or the table."""
    first = found["narrative"]
    tops = [item.label.row for item in found.values()] + ([table.top_row] if table else [])
    end = min((row for row in tops if row > first.label.row), default=max(sheet.rows) + 1)
    below = [cell for row in sheet.rows if first.label.row < row < end for cell in sheet.rows[row]]
    cells = [cell for cell in (first.value, *below) if cell.text]
    findings.cells.pass_over(cells)
    for cell in cells:
        for message in unknown_figures(cell.text):
            findings.error("unknown-figure", message, cell.address)
    return "\n".join(cell.text for cell in cells)


def _effort(
    table: Table, counts_from_1904: bool, findings: Findings, places: dict[str, str]
) -> dict[str, dict[int, float]]:
    """Adds each year's first cell to `places`."""
    fields = [key for key in HEADINGS if key in table.columns and key != "year"]
    reader = EntryReader(findings)
    if not any(figures_in(table, row, fields) for row in table.body_rows):
        return {}
    rows = rows_by_year(table, findings, counts_from_1904, gaps_allowed=True)
    places |= {
        f"effort {year}": table.cell_or_blank(row, fields[0]).address for year, row in rows.items()
    }
    effort = {}
    for key in fields:
        what = f"The number of {key}"
        entries = {year: reader.count(table.cell(row, key), what) for year, row in rows.items()}
        reader.warn_of_slips(list(entries.values()), what)
        effort[key] = {year: entry.value for year, entry in entries.items() if entry.present}
    return effort
