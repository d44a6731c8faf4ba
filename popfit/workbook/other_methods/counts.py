"""The Counts tab."""

import numpy as np

from popfit.growth import Counts
from popfit.tables.parsing import cell_year
from popfit.tables.tab_names import TabName
from popfit.tables.vocabulary import Vocabulary
from popfit.tables.years import rows_by_year
from popfit.workbook.layout.forms import Blank, year_blank
from popfit.workbook.other_methods.input_tab import InputTab, TabLayout, amounts

LAYOUT = TabLayout(
    TabName("Counts", "populationcounts", "growth"),
    "Population growth",
    "One row a year. Leave out, or leave blank, a year without a count.",
    Vocabulary({"population": "pop count counts abundance n"}, "size estimate est"),
    {"year": year_blank(), "population": Blank("Population|Total population")},
    2,
    {},
)


def read_counts(tab: InputTab, reported_model: str | None) -> Counts:
    from_1904 = tab.book.counts_from_1904
    dated = [row for row in tab.table.body_rows if cell_year(tab.cell(row, "year"), from_1904)]
    zeros = [e.address for e in tab.entries("population", dated) if e.value == 0 and e.is_typed]
    by_year = rows_by_year(tab.table, tab.findings, from_1904, gaps_allowed=True)
    counts = amounts(tab.series("population", list(by_year.values())))
    years = np.array(list(by_year))
    return Counts(years[counts > 0], counts[counts > 0], next(iter(zeros), None), reported_model)
