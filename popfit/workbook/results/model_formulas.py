"""The projection as Excel formulas. It mirrors herd/projection.py, and a test holds it to that.

A formula is written with this row's cells as {Y}, the previous row's as {Y_} and the next row's
as {Y__}. Each method takes a class and a row.
"""

from dataclasses import dataclass

from popfit.herd.data import CLASS_NAMES, JUVENILES, MALES
from popfit.herd.herd import Herd
from popfit.workbook.data_input.year_rows import Links
from popfit.workbook.results.model_cells import (
    COEFFICIENT_CELL,
    HARVEST,
    NET_GAIN_CELL,
    POSTHUNT,
    PREHUNT,
    SIZE_CELLS,
    SIZE_UNIT,
    absolute,
    assumption,
    recent_rate,
    wounding,
)


@dataclass(frozen=True)
class ProjectionFormulas:
    """The first `estimated_rows` hold their posthunt herds as numbers, as Integrated's do."""

    herd: Herd
    links: Links
    has_male_coefficient: bool
    estimated_rows: int = 0

    @property
    def prehunt_ratios(self) -> bool:
        return self.herd.data.species.classified_prehunt

    def link(self, field: str, row: int) -> str | None:
        year = int(self.herd.years[row])
        return (
            self.links.get((field, year))
            if year <= (self.herd.settings.last_year or year)
            else None
        )

    def is_typed(self, row: int) -> str:
        """Whether the row has its own harvest, and not the recent rates. It gives 1 or 0."""
        if row < self.herd.fit_years:
            return "1"
        typed = self.link("harvest_typed", row)
        return f"IF({typed},1,0)" if typed else "0"

    def taken(self, animal_class: int, row: int) -> str:
        typed = self.link(f"{CLASS_NAMES[animal_class]}_harvest", row)
        if row < self.herd.fit_years:
            return typed or "0"
        rate = recent_rate(animal_class)
        kill = f"{{{PREHUNT[animal_class]}}}*{rate}"
        if self._is_worked_back(animal_class, row):
            kill = f"{{{POSTHUNT[animal_class]}}}*(1/MAX(1-{rate},0.01)-1)"
        at_rate = f"{kill}/{wounding(animal_class)}"
        return f"IF({self.link('harvest_typed', row)},{typed},{at_rate})" if typed else at_rate

    def _recruited(self, sex: int) -> str:
        """The adults of that sex who start the year."""
        share = assumption("male_share") if sex == MALES else f"(1-{assumption('male_share')})"
        weaker = (
            f"*{absolute(COEFFICIENT_CELL)}" if sex == MALES and self.has_male_coefficient else ""
        )
        adults = f"{{{POSTHUNT[sex]}_}}*{{M_}}{weaker}+{{AD_}}*{{I_}}*{share}"
        return f"({adults})*{absolute(NET_GAIN_CELL)}" if self.estimated_rows else adults

    def _is_worked_back(self, animal_class: int, row: int) -> bool:
        """Whether the posthunt class comes first, and prehunt is that plus the kill."""
        is_classified = animal_class == JUVENILES and row < self.herd.first_unclassified_row
        return row < self.estimated_rows or (
            not self.prehunt_ratios and (is_classified or row == 0)
        )

    def _first_size(self, sex: int) -> str:
        return f"{absolute(SIZE_CELLS[CLASS_NAMES[sex]])}*{SIZE_UNIT}"

    def before_hunt(self, animal_class: int, row: int) -> str:
        if self._is_worked_back(animal_class, row):
            return f"{{{POSTHUNT[animal_class]}}}+{self._kill(animal_class)}"
        if animal_class == JUVENILES:
            expected = f"{{AF}}*{{B}}/100/MAX(1-{recent_rate(JUVENILES)},0.01)"
            return "{Z}*{B}/100" if self.prehunt_ratios else expected
        if self.prehunt_ratios:
            return f"{{{'AI' if animal_class == MALES else 'AJ'}}}*{assumption('summer')}"
        return self._recruited(animal_class)

    def after_hunt(self, animal_class: int, row: int) -> str | None:
        if row < self.estimated_rows:
            return None
        if self._is_worked_back(animal_class, row):
            return "{AF}*{B}/100" if animal_class == JUVENILES else self._first_size(animal_class)
        left = f"{{{PREHUNT[animal_class]}}}-{self._kill(animal_class)}"
        # A fitted class may go below zero, so that Solver's constraint can see it.
        return left if row < self.herd.fit_years and not self.estimated_rows else f"MAX(0,{left})"

    def at_start(self, sex: int, row: int) -> str:
        if row < self.estimated_rows:
            return f"{{{PREHUNT[sex]}}}/{assumption('summer')}"
        return self._recruited(sex) if row else f"{self._first_size(sex)}/{assumption('summer')}"

    def _kill(self, animal_class: int) -> str:
        return f"{{{HARVEST[animal_class]}}}*{wounding(animal_class)}"
