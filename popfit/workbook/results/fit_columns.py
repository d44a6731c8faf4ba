"""What the four spreadsheet models' tabs add to the columns: their rates, and the terms of L."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popfit.herd.species import AgeClass
from popfit.herd.spreadsheet.criterion import Criterion
from popfit.herd.spreadsheet.fitting import Fit
from popfit.herd.spreadsheet.parameters import CONSTANT
from popfit.workbook.results.model_cells import CONSTANT_CELLS, RATE_COLUMNS, absolute, cell_list
from popfit.workbook.results.model_columns import ModelColumns, TabColumn
from popfit.workbook.results.model_formulas import ProjectionFormulas
from popfit.xlsx.writing import palette
from popfit.xlsx.writing.palette import Style


@dataclass(frozen=True)
class FitColumns(ModelColumns):
    fit: Fit

    @cached_property
    def formulas(self) -> ProjectionFormulas:
        return ProjectionFormulas(self.herd, self.links, self.fit.model.has_male_coefficient)

    def misfit(
        self, letter: str, group: str, heading: str, term: str, field: str, gap: str
    ) -> list[TabColumn]:
        estimate, error = (f"{{{each}}}" for each in field)
        formula = f'IF(COUNT({estimate},{error})=2,IF({error}>0,(({gap})/{error})^2,""),"")'
        return [
            TabColumn(
                letter,
                group,
                heading,
                "0.00",
                self.fit.residuals[term] ** 2,
                lambda row: formula if row < self.herd.fit_years else None,
                self.modelled,
            )
        ]

    def juvenile_ratio(self, row: int) -> str | None:
        link = self.formulas.link("juvenile_ratio", row)
        if row not in self.herd.ratio_donors:
            return link
        mean = f"AVERAGE({cell_list('B', self.herd.ratio_donors[row])})"
        return f"IF(ISNUMBER({link}),{link},{mean})" if link else mean

    @cached_property
    def mean_of_years(self) -> Mapping[AgeClass, dict[int, str]]:
        """A rate that no data bear on is the mean of the others. Its formula, by slot."""
        layout, x = self.fit.layout, self.fit.x
        touched, means = Criterion(self.herd, layout).touched, {}
        for age, letter in RATE_COLUMNS.items():
            slots = layout.slots[age][: self.herd.fit_years]
            informed = np.flatnonzero(touched[slots] & layout.free[slots])
            idle = [
                slot for slot in (CONSTANT[age], *slots) if not touched[slot] and layout.free[slot]
            ]
            means[age] = {
                int(slot): f"AVERAGE({cell_list(letter, informed.tolist())})"
                for slot in idle
                if len(informed) and abs(x[slot] - x[slots[informed]].mean()) < 1e-12
            }
        return means

    def is_changing(self, age: AgeClass, row: int) -> bool:
        """Whether Solver may change this row's rate."""
        layout = self.fit.layout
        return (
            bool(layout.varies(age)[row]) and layout.slots[age][row] not in self.mean_of_years[age]
        )

    def survival_formula(self, age: AgeClass, row: int) -> str | None:
        slot = int(self.fit.layout.slots[age][row])
        is_constant = slot == CONSTANT[age]
        return absolute(CONSTANT_CELLS[age]) if is_constant else self.mean_of_years[age].get(slot)

    def survival_fill(self, age: AgeClass, row: int) -> Style:
        if self.fit.layout.is_fixed(age)[row]:
            return palette.FIELD
        if self.is_changing(age, row):
            return palette.OPTIMISED
        return palette.AVERAGED if self.fit.layout.varies(age)[row] else self.modelled(row)
