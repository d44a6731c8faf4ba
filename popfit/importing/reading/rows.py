"""Cuts a table into records, passing over notes, totals, units and repeated headings."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import replace

from popfit.basics.notices import Findings, refusal
from popfit.basics.wording import listed
from popfit.importing.reading.dates import dates_in, dates_of_months, query_early_surveys, years_in
from popfit.importing.reading.labels import DATE, Labels
from popfit.importing.reading.locating import years_across
from popfit.importing.reading.meanings import meaning_of, unmarked
from popfit.importing.reading.numbers import number_in
from popfit.importing.reading.records import Column, Part, Record
from popfit.importing.reading.source import Source
from popfit.tables.parsing import cell_date, cell_year, is_blank, parse_date
from popfit.tables.table import Heading, Table
from popfit.tables.years import is_summary
from popfit.xlsx.sheet import Cell

NO_HERD = "no-herd"
_TOTAL = re.compile(
    r"\b((sub|grand)?totals?|state.?wide|region.?wide|averages?|avg)\b|^(all|sum|mean|overall)$"
    r"|^all (herd|unit|area|region|dau|gmu)",
    re.IGNORECASE,
)
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
# As Excel shows 3-1 or 3-45 once it has taken them for dates.
_SHORT_DATE = re.compile(rf"\d\d?-{_MONTH}|{_MONTH}-\d\d", re.IGNORECASE)
# These stand for a blank figure, but could be a herd's initials.
_NO_NAME = {"\\n", "(blank)", "<null>", "unassigned"}
_INITIALS = ("nc", "nd")


def label_cell(table: Table, row: int, heading: Heading | None) -> Cell:
    """A label that is merged down holds for every row."""
    if heading is None:
        return Cell(table.sheet.name, row, 1)
    area = table.sheet.merge_at(row, heading.cell.column)
    top = area.top if area and area.top > table.header_row else row
    return table.sheet.at(top, heading.cell.column)


def label_text(cell: Cell) -> str:
    text = cell.text
    if isinstance(cell.value, float) and cell.value.is_integer():
        text = text.zfill(cell.look.least_digits)
    text = unicodedata.normalize("NFC", text)
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f\u200b\ufeff]", " ", text).split())


def records_in(
    source: Source, labels: Labels, findings: Findings
) -> tuple[list[Column], list[Record]]:
    table, across = source.table, years_across(source.table)
    columns = [_column(table, h) for h in table.headings if h not in labels and h not in across]
    is_long = bool(labels.measures)
    numbered = [*across, *(c.heading for c in columns if c.meaning or is_long)]
    _refuse_second_table(source, numbered)
    rows = _data_rows(source, labels, numbered, findings)
    _check_widths(source, rows, findings)
    names = _names(source, labels, rows, findings)
    year_cells = _year_cells(table, labels, names, findings)
    years = years_in(year_cells, source.counts_from_1904, findings)
    parts = _parts(source, labels, years, findings)
    if "month" in labels.single:
        months = {row: label_cell(table, row, labels.single["month"]) for row in rows}
        query_early_surveys(years, dates_of_months(months, years), months, findings)
    records = []
    for row in rows:
        cells = {column: table.sheet.at(row, column.heading.cell.column) for column in columns}
        species = label_text(label_cell(table, row, labels.single.get("species")))
        herd, code = names[row]
        year_cell = year_cells[row]
        records.append(
            Record(source, [row], year_cell, years[row], herd, code, species, parts[row], cells)
        )
        if years[row] is None and labels.single.keys() & {"year", "date"}:
            found = f"'{year_cell.text}' is not a year" if year_cell.text else "The year is missing"
            message = f"{found}. Type four digits, such as 2019."
            findings.error("bad-year", message, replace(year_cell, row=row).address)
    return _by_year(source, across, columns, records, is_long) if across else (columns, records)


def _column(table: Table, heading: Heading) -> Column:
    own = table.spec.vocabulary.words(heading.cell.text)
    meaning = meaning_of(own)
    if meaning and meaning.error and not unmarked(own):
        # A bare SE belongs to the estimate on its left, wherever a group heading may end.
        heading = replace(heading, words=heading.words - unmarked(heading.words))
    return Column(heading, meaning_of(heading.words))


def _by_year(
    source: Source, years: list[Heading], others: list[Column], rows: list[Record], is_long: bool
) -> tuple[list[Column], list[Record]]:
    """For a table with a column for each year. Its rows, or else its title, name the figures."""
    table = source.table
    titles = ((title, table.spec.vocabulary.words(title)) for title in source.titles)
    known = ((t, frozenset(filter(table.spec.vocabulary.knows, words))) for t, words in titles)
    named = ((title, unmarked(words) - {"year"}) for title, words in known if not is_long)
    title, words = next((pair for pair in named if meaning_of(pair[1])), ("", frozenset[str]()))
    figures = Column(Heading(years[0].cell, title, words, None), meaning_of(words))
    records = [
        replace(
            record,
            year=cell_year(year.cell),
            year_cell=(cell := table.sheet.at(record.row, year.cell.column)),
            cells=record.cells | {figures: cell},
            rows=[record.row],
            figures={},
            problems=[],
        )
        for record in rows
        for year in years
    ]
    return [*others, figures], [record for record in records if record.year_cell.text]


def _figures_in(table: Table, row: int, headings: Collection[Heading]) -> list[Cell]:
    """The row's numbers, other than 0 and the years of a row of headings that is repeated."""
    cells = {heading: table.sheet.at(row, heading.cell.column) for heading in headings}
    if all(cell.text == heading.cell.text for heading, cell in cells.items()):
        return []
    return [cell for cell in cells.values() if (number := number_in(cell)) and number.value]


def _refuse_second_table(source: Source, numbered: list[Heading]) -> None:
    """Two exports pasted together must have their columns in one order. Footnotes may follow."""
    table, end = source.table, source.table.end_row
    if end and any(_figures_in(table, row, numbered) for row in table.sheet.rows if row > end):
        message = "A table with other headings starts here. Give it a file of its own."
        raise refusal("many-tables", message, source.place(end))


def _data_rows(
    source: Source, labels: Labels, numbered: list[Heading], findings: Findings
) -> list[int]:
    table = source.table
    year_heading = labels.single.get("year") or labels.single.get("date")
    rows, totals = [], dict[str, list[int]]()
    for row in table.body_rows:
        herd, code = (label_cell(table, row, labels.single.get(key)) for key in ("herd", "code"))
        year = label_cell(table, row, year_heading)
        has_year = bool(year_heading and cell_year(year, source.counts_from_1904))
        figures = [] if has_year else _figures_in(table, row, numbered)
        if not (has_year or figures):
            continue
        telling = [herd, code] if "herd" in labels.single else []
        if not has_year and year_heading:
            telling.append(year)
        if "herd" in labels.single and not herd.text:
            telling += [cell for cell in table.sheet.rows[row] if cell.column < herd.column]
        label = next((cell.text for cell in telling if _TOTAL.search(cell.text)), None)
        if label or (figures and year_heading and is_summary(table, row, figures)):
            totals.setdefault(label or "", []).append(row)
        else:
            rows.append(row)
    if not rows and len(totals) == 1 and "" not in totals:
        return totals.popitem()[1]  # 'Statewide' by itself is the herd.
    if totals:
        named = listed(_named_rows(label, its_rows) for label, its_rows in totals.items())
        findings.warn("summary-row", f"Left out {named}, as totals or averages.")
    if not rows:
        raise refusal("no-data", "The table has headings but no rows of data.")
    return rows


def _named_rows(label: str, rows: list[int]) -> str:
    where = f"row {rows[0]}" if len(rows) == 1 else f"{len(rows)} rows from row {rows[0]}"
    return f"'{label}' ({where})" if label else where


def _check_widths(source: Source, rows: list[int], findings: Findings) -> None:
    table = source.table
    widths = {row: source.widths[row] for row in rows if row in source.widths}
    usual = max(source.widths.get(row, 0) for row in (table.top_row, table.header_row))
    if widths and all(table.sheet.rows[row][-1].column <= usual for row in rows):
        # Some programs end each row of data with a separator, but not the headings.
        usual = max(usual, min(widths.values()))
    short = []
    for row, width in widths.items():
        if width > usual:
            message = (
                f"The row has {width} cells but the headings have {usual}, so its figures "
                "may be under the wrong ones. Look for a separator inside a number or name."
            )
            findings.error("long-row", message, table.sheet.at(row, width).address)
        elif width < table.headings[-1].cell.column:
            short.append(table.sheet.at(row, width + 1).address)
    if short:
        others = f", and so do {len(short) - 1} more" if len(short) > 1 else ""
        message = f"The row ends before this column{others}. The missing cells are taken as blank."
        findings.warn("short-row", message, short[0])


def _names(
    source: Source, labels: Labels, rows: list[int], findings: Findings
) -> dict[int, tuple[str, str]]:
    """The herd's name and code in each row. Both are empty where the row has no herd."""
    table, single = source.table, labels.single
    if "herd" not in single:
        return dict.fromkeys(rows, ("", ""))
    cells = {row: label_cell(table, row, single["herd"]) for row in rows}
    given = [
        (cell.text, label_cell(table, row, single.get("species")).text)
        for row, cell in cells.items()
        if cell.text
    ]
    named_in = {row: row for row in rows}
    # Printed reports and pivot tables name each herd once, at the top of its rows.
    if cells[rows[0]].text and len(set(given)) == len(given) < len(rows) * 2 / 3:
        findings.warn("herd-filled-down", "A row without a herd belongs to the herd named above.")
        named_in = _filled_down(cells)
    names = {}
    for row, above in named_in.items():
        name = _identifier(source, cells[above], findings)
        code = label_cell(table, above, single["code"]) if "code" in single else None
        code_text = _identifier(source, code, findings, is_needed=not name) if code else ""
        names[row] = (name or code_text, code_text)
        if not names[row][0]:
            shown = f", only '{cells[row].text}'" if cells[row].text else ""
            message = f"This row has no herd{shown}. Type its name, or remove the row."
            findings.error("null-herd" if shown else NO_HERD, message, cells[row].address)
    return names


def _filled_down(cells: Mapping[int, Cell]) -> dict[int, int]:
    """For each row, the nearest one at or above it whose cell is filled."""
    above = min(cells)
    return {row: (above := row if cell.text else above) for row, cell in cells.items()}


def _identifier(source: Source, cell: Cell, findings: Findings, is_needed: bool = True) -> str:
    text = label_text(cell)
    if text.casefold() in _NO_NAME or (is_blank(text) and text.lower() not in _INITIALS):
        return ""
    if isinstance(cell.value, float) and cell.look.is_date:
        text = str(cell_date(cell, source.counts_from_1904) or text)
    elif not (_SHORT_DATE.fullmatch(text) or (re.search(r"\d{4}", text) and _is_date(text))):
        return text
    message = (
        f"Excel has made this herd's ID a date, {text}, as it does with 3-1. Format the column as "
        "Text and type the ID again, or use the export as it was before Excel saved it."
    )
    if is_needed:
        findings.error("id-is-date", message, cell.address)
    else:
        findings.warn("id-is-date", message, cell.address)
    return text


def _is_date(text: str) -> bool:
    return not text.isdecimal() and parse_date(text) is not None


def _year_cells(
    table: Table, labels: Labels, names: Mapping[int, tuple[str, str]], findings: Findings
) -> dict[int, Cell]:
    heading = labels.single.get("year") or labels.single.get("date")
    if heading is None:
        return {row: Cell(table.sheet.name, row, 1) for row in names}
    cells = {row: label_cell(table, row, heading) for row in names}
    given = [(names[row], cell.text) for row, cell in cells.items() if cell.text]
    is_divided = labels.measures or any(kind != DATE for kind in labels.parts.values())
    is_given_once = len(set(given)) == len(given) < len(cells) * 2 / 3
    if is_divided and is_given_once and cells[min(cells)].text:
        findings.warn("year-filled-down", "A row without a year belongs to the year above.")
        return {row: cells[above] for row, above in _filled_down(cells).items()}
    return cells


def _parts(
    source: Source, labels: Labels, years: Mapping[int, int | None], findings: Findings
) -> dict[int, tuple[Part, ...]]:
    parts: dict[int, list[Part]] = {row: [] for row in years}
    for heading, kind in labels.parts.items():
        cells = {row: label_cell(source.table, row, heading) for row in years}
        texts = {row: label_text(cell) for row, cell in cells.items()}
        if kind == DATE:
            # A date that could be either way round matters only where it gives the year.
            dates = dates_in(cells, source.counts_from_1904, Findings())
            texts |= {row: date.isoformat() for row, date in dates.items()}
            if "year" in labels.single:
                query_early_surveys(years, dates, cells, findings)
        for row, text in texts.items():
            parts[row].append(Part(heading.label, kind, text))
    return {row: tuple(own) for row, own in parts.items()}
