"""Reads the Past JCRs tab: one row for what was reported in each JCR year."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import dropwhile

from popfit.basics.about import About
from popfit.basics.digest import digest
from popfit.basics.notices import Findings, Notice
from popfit.basics.wording import squeezed
from popfit.herd.data import Assumptions
from popfit.herd.history import PastJcr
from popfit.herd.jcr import JcrEntries
from popfit.herd.spreadsheet.models import model_named
from popfit.tables.entries import EntryReader
from popfit.tables.parsing import Unreadable, cell_date, cell_year
from popfit.tables.tab_names import TabName
from popfit.tables.table import Table, check_headings, locate_table, simple_spec
from popfit.tables.vocabulary import Vocabulary
from popfit.workbook.layout.block_tabs import SUMMARY
from popfit.workbook.settings.setting_values import settings_from_record
from popfit.xlsx.book import VERSION_NAME, Book
from popfit.xlsx.ownership import is_marked
from popfit.xlsx.sheet import Cell

# Excel keeps the name History for itself.
PAST_JCRS_TAB = TabName("Past JCRs", "pastjcr")
HEADINGS = {
    "year": "JCR year|Year",
    "estimate": "Estimate",
    "model": "Model",
    "harvest": "Proposed harvest",
    "projection": "Projection",
    "date": "Date",
    "version": "popfit version|Version",
    "settings": "Settings",
    "marks": "For popfit",
}
DEFAULTS, SETTINGS_APART = "defaults", " | "
_FIGURES = ("estimate", "harvest", "projection")
_SPEC = simple_spec(
    Vocabulary({}),
    HEADINGS,
    "year",
    "JCR year and Estimate",
    labels=frozenset(HEADINGS) - {"year", *_FIGURES},
)


@dataclass(frozen=True)
class Record:
    """`marks` are digests of what that JCR was made from. `row` is None if it is not on the tab."""

    jcr: PastJcr
    settings: str = ""
    marks: Mapping[str, str] = field(default_factory=dict)
    row: int | None = None

    @property
    def seal(self) -> str:
        jcr = self.jcr
        return digest(jcr.estimate, jcr.model, jcr.harvest, jcr.projection)[:6]

    @property
    def is_corrected(self) -> bool:
        """Whether somebody typed or changed it."""
        return self.row is not None and self.marks.get("row") != self.seal


@dataclass(frozen=True)
class PastJcrs:
    records: Mapping[int, Record] = field(default_factory=dict)
    table: Table | None = None

    def before(self, year: int) -> Record | None:
        return self.records.get(max((each for each in self.records if each < year), default=0))


def read_past_jcrs(book: Book, findings: Findings) -> PastJcrs:
    tab = PAST_JCRS_TAB.find(book)
    if not tab:
        return PastJcrs({record.jcr.year: record for record in _on_first_release_summary(book)})
    table = locate_table(book.sheet(tab), _SPEC)
    if not table or "estimate" not in table.columns:
        message = f"This tab lacks the headings {_SPEC.expected}, so no history is kept. Rename it."
        findings.warn("no-table", message, book.sheet(tab).at(1, 1).address)
        return PastJcrs()
    check_headings(table, _SPEC, findings)
    records: dict[int, Record] = {}
    for row in table.body_rows:
        cells = {key: table.cell_or_blank(row, key) for key in HEADINGS}
        if record := _record(cells, book.counts_from_1904, findings):
            if (year := record.jcr.year) in records:
                message = f"{year} is also in row {records[year].row}. Keep one."
                findings.error("repeated-year", message, cells["year"].address)
            records[year] = replace(record, row=row)
    return PastJcrs(records, table)


def _record(cells: Mapping[str, Cell], counts_from_1904: bool, findings: Findings) -> Record | None:
    reader, year = EntryReader(findings), cell_year(cells["year"])
    if not (year and cells["estimate"].text):
        return None  # Anything else in the row is then named as unused.
    estimate, harvest, projection = (
        reader.count(cells[key], f"The {key}").value for key in _FIGURES
    )
    findings.cells.use(cells["year"], year)
    findings.cells.pass_over([cells["marks"]])
    for key in ("model", "date", "version", "settings"):
        if cells[key].text:
            findings.cells.use(cells[key], cells[key].text)
    if not estimate > 0:
        return None
    marks = dict(re.findall(r"(\w+)=(\S+)", cells["marks"].text))
    jcr = PastJcr(
        year,
        estimate,
        model_named(cells["model"].text) or cells["model"].text,
        harvest,
        projection,
        cell_date(cells["date"], counts_from_1904),
        cells["version"].text,
        assumptions=_assumptions(marks.get("assumed", "")),
        data_digest=marks.get("data", ""),
    )
    try:
        return _with_settings(Record(jcr, cells["settings"].text, marks))
    except Unreadable as error:
        message = f"{error} The settings of {year} are taken to be today's."
        findings.warn("unreadable", message, cells["settings"].address)
        return Record(jcr, "", marks)


def assumptions_mark(given: Assumptions) -> str:
    shares = (
        given.male_share,
        *given.wounding_loss,
        given.over_summer_survival,
        given.bull_adjustment,
    )
    return "/".join(repr(float(share)) for share in shares)


def _assumptions(mark: str) -> Assumptions | None:
    try:
        male_share, juveniles, males, females, summer, bulls = map(float, mark.split("/"))
    except ValueError:
        return None
    return Assumptions(male_share, (juveniles, males, females), summer, bulls)


def _with_settings(record: Record) -> Record:
    if not record.settings:
        return record
    entries = [] if record.settings == DEFAULTS else record.settings.split(SETTINGS_APART.strip())
    pairs = [(name, value) for name, _, value in (entry.partition("=") for entry in entries)]
    return replace(record, jcr=replace(record.jcr, settings=settings_from_record(pairs)))


def _on_first_release_summary(book: Book) -> Iterator[Record]:
    """popfit 0.1.0 kept no history, but its Summary still says what it reported."""
    if book.names.get((None, VERSION_NAME), "").strip('="') != "0.1.0" or not is_marked(
        book, SUMMARY
    ):
        return
    # The charts' data stand further right.
    rows = [
        [cell.value for cell in row if cell.text and cell.column <= 14]
        for row in book.stored(SUMMARY).rows.values()
    ]
    facts = [row for row in rows if len(row) == 3 and re.fullmatch(r"Posthunt \d{4}", str(row[0]))]
    if len(facts) != 2 or not all(isinstance(row[1], float) for row in facts):
        return
    (label, estimate, model), (_, projection, proposal) = (
        [str(each) for each in row] for row in facts
    )
    harvest = re.search(r"harvest of ([\d,]*\d)", proposal)
    settings = list(dropwhile(lambda row: row != ["Setting", "Value", "From"], rows))[1:]
    jcr = PastJcr(
        int(label[-4:]),
        float(round(float(estimate))),
        model.removesuffix(" model"),
        float(harvest[1].replace(",", "")) if harvest else math.nan,
        float(round(float(projection))),
        version="0.1.0",
    )
    text = SETTINGS_APART.join(f"{row[0]} = {row[1]}" for row in settings if len(row) == 3)
    with suppress(Unreadable):
        yield _with_settings(Record(jcr, text or DEFAULTS))


def marks_of(about: About, entries: JcrEntries, effort_year: int) -> dict[str, str]:
    """Digests of the entries that have to be renewed each year, and of the herd's name."""
    effort = [by_year.get(effort_year) for _, by_year in sorted(entries.effort.items())]
    renewed = {"narrative": entries.narrative, "date": about.date, "effort": any(effort) and effort}
    marks = {key: digest(value)[:6] for key, value in renewed.items() if value}
    return marks | {"herd": digest(squeezed(about.species), squeezed(about.unit))[:6]}


def carried_over(past: PastJcrs, year: int, about: About, entries: JcrEntries) -> Iterator[Notice]:
    last, marks = past.before(year), marks_of(about, entries, year)
    same = {key for key, mark in marks.items() if last and last.marks.get(key) == mark}
    if "narrative" in same and last:
        message = (
            f"The narrative is word for word that of the {last.jcr.year} JCR. Bring it up to date."
        )
        yield Notice("carried-over", message, entries.cells.get("narrative"))
    if about.date and ("date" in same or (about.date.year, about.date.month) < (year, 6)):
        message = (
            f"The model date, {about.date}, is left from an earlier JCR than {year}'s. Change it."
        )
        yield Notice("carried-over", message, entries.cells.get("date"))
    if "effort" in same and last and last.jcr.year + 1 == year:
        message = (
            f"The hunters, licenses and days of {year} are still the ones proposed in the "
            f"{last.jcr.year} JCR. Type what the season had."
        )
        yield Notice("carried-over", message, entries.cells.get(f"effort {year}"))
