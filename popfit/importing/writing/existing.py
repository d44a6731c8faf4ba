"""An existing workbook as an update needs it: its herd, and which of its figures are real."""

import math
from functools import cached_property

from popfit.basics.notices import Findings
from popfit.herd.data import Assumptions
from popfit.herd.herd import YEARS_AHEAD
from popfit.herd.species import DEER
from popfit.importing.fields import CLASSIFIED, EFFORT, HARVEST, RATIO_COLUMNS, totals_of
from popfit.importing.writing.memo import memo_of
from popfit.importing.writing.year_table import YearTable, is_average
from popfit.tables.entries import Entry, EntryReader
from popfit.tables.labels import find_about, read_about
from popfit.tables.table import find_table, locate_table
from popfit.workbook.data_input.averages import with_averages_marked
from popfit.workbook.data_input.columns import read_columns
from popfit.workbook.data_input.headings import DATA_TABLE
from popfit.workbook.data_input.year_rows import read_year_rows
from popfit.workbook.herd_reader import first_generation_boxes
from popfit.workbook.jcr_reader import EFFORT_TABLE, JCR_TAB
from popfit.workbook.past_jcrs import read_past_jcrs
from popfit.xlsx.book import Book

# Any number will do: it only keeps a ratio without an SE from being an error here.
_USUALLY_CLASSIFIED = 100


class ExistingHerd:
    """Only the herd's name is read at first, as most of a folder may not be in the table."""

    def __init__(self, book: Book, tab: str) -> None:
        self.book, self._findings = book, Findings()
        self._table = find_table(book.sheet(tab), DATA_TABLE, self._findings)
        box = find_about([(self._table.sheet, self._table), *first_generation_boxes(book)])
        self.about = read_about(box, book.counts_from_1904, self._findings)
        self.memo = memo_of(book)

    @cached_property
    def data(self) -> YearTable:
        def read(rows: list[int]) -> dict[str, list[Entry]]:
            return read_columns(self._table, rows, self._findings)

        data = YearTable(self._table, self.book.counts_from_1904, read)
        self._findings.stop_on_errors()
        return data

    @cached_property
    def effort(self) -> YearTable | None:
        tab = JCR_TAB.find(self.book)
        table = locate_table(self.book.sheet(tab), EFFORT_TABLE) if tab else None
        if table is None:
            return None

        def read(rows: list[int]) -> dict[str, list[Entry]]:
            count = EntryReader(self._findings).count
            return {f: [count(table.cell(row, f), f"The {f}") for row in rows] for f in EFFORT}

        effort = YearTable(table, self.book.counts_from_1904, read)
        self._findings.stop_on_errors()
        return effort

    @cached_property
    def _surveys(self) -> tuple[int, dict[int, set[str]]]:
        """The last year with a real survey, and by year the ratios that are averages."""
        if not self.data.used_years:
            return 0, {}
        findings = self._findings
        rows = read_year_rows(
            self._table, self.book.counts_from_1904, findings, _USUALLY_CLASSIFIED
        )
        findings.stop_on_errors()
        data = rows.as_herd_data(DEER, Assumptions())
        data = with_averages_marked(data, rows.figures, None, findings)
        averaged = {
            "juvenile": data.years[data.juvenile_ratio_averaged],
            "male": data.years[data.male_ratio_averaged],
            # The females are real if either ratio is.
            "female": data.years[
                (data.juvenile_ratio_averaged | data.male_ratio_averaged)
                & (data.juvenile_ratio_averaged | ~data.juvenile_ratio.present)
                & (data.male_ratio_averaged | ~data.male_ratio.present)
            ],
        }
        by_year: dict[int, set[str]] = {}
        for name, years in averaged.items():
            for year in years.tolist():
                by_year.setdefault(year, set()).add(name)
        return int(max(data.years[data.has_field_figure], default=0)), by_year

    @property
    def last_survey(self) -> int:
        return self._surveys[0]

    @property
    def averaged_years(self) -> list[int]:
        return sorted(self._surveys[1])

    @cached_property
    def proposal_years(self) -> list[int]:
        """The last rows, if they follow the last survey. Earlier ones are years without one."""
        later = [year for year in self.data.used_years if year > self.last_survey]
        is_recent = bool(later) and later[-1] <= self.last_survey + YEARS_AHEAD
        last = later if is_recent else later[-1:]
        return [year for year in last if year >= self.memo.harvest_year]

    def is_real(self, table: YearTable, year: int, field: str) -> bool:
        """False for a proposal or an average, which stands in until the real figure comes."""
        if field in (*CLASSIFIED, *RATIO_COLUMNS):
            is_female = field in ("females", "total")
            name = "juvenile" if "juvenile" in field else "female" if is_female else "male"
            return name not in self._surveys[1].get(year, ())
        cell = table.cell(year, field)
        is_ahead = year in self.proposal_years or year > max(self.data.used_years, default=0)
        if is_ahead or is_average(cell):
            return False
        if year < self.last_survey:
            return True
        # The survey of the last year may have come before its harvest.
        earlier = (entry.cell for y in table.used_years if (entry := table.entries[y].get(field)))
        is_decoration = all(other and other.look.colour for other in earlier)
        if cell.look.colour and (not is_decoration or len(table.used_years) < 2):
            return False
        return not (field in HARVEST and self._is_as_proposed(year))

    def _is_as_proposed(self, year: int) -> bool:
        """Whether the year's harvest is, to the animal, what last year's JCR proposed."""
        if year <= self.memo.harvest_year:
            return False
        held = {field: entry.value for field, entry in self.data.entries[year].items()}
        harvest = (totals_of(held) | held).get("total_harvest", math.nan)
        return abs(harvest - self._proposed.get(year, math.nan)) < 0.5

    @cached_property
    def _proposed(self) -> dict[int, float]:
        records = read_past_jcrs(self.book, Findings()).records
        return {year + 1: record.jcr.harvest for year, record in records.items()}
