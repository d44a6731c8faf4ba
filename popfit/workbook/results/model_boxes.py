"""The boxes above a model tab's table: fit, parameters, starting values and assumptions."""

import math
from collections.abc import Mapping

import numpy as np
from openpyxl.utils.cell import coordinate_to_tuple

from popfit.herd.data import CLASS_NAMES, MALES
from popfit.herd.herd import HERD_PER_MALE_HARVESTED, RECENT_YEARS
from popfit.herd.species import AGE_CLASSES
from popfit.herd.spreadsheet.parameters import CONSTANT
from popfit.presentation.formats import Value
from popfit.workbook.results import model_cells as cells
from popfit.workbook.results.fit_columns import FitColumns
from popfit.workbook.results.model_columns import ModelColumns
from popfit.xlsx.writing import palette
from popfit.xlsx.writing.draft import Tab


class ModelBoxes:
    def __init__(self, tab: Tab, columns: ModelColumns) -> None:
        self.tab, self.herd, self._trajectory = tab, columns.herd, columns.fit.trajectory

    def title(self, last_cell: str, text: str, span: int) -> None:
        row, column = coordinate_to_tuple(last_cell)
        self.tab.put(row, column - span + 1, text, palette.HEADING, span=span)

    def entry(
        self,
        cell: str,
        label: str,
        value: Value,
        code: str,
        formula: str | None,
        span: int = 2,
        fill: palette.Style = palette.DERIVED,
    ) -> None:
        row, column = coordinate_to_tuple(cell)
        self.tab.put(row, column - span, label, palette.BOX | palette.RIGHT, span=span)
        self.tab.put(row, column, value, palette.number(code) | fill, formula)

    def assumptions(self, links: Mapping[str, str]) -> None:
        values = cells.assumption_values(self.herd.data.assumptions)
        labels = {
            "male_share": "Sex ratio (males)",
            "bull": "Bull adjustment",
            "summer": "Over-summer survival",
        }
        labels |= {
            key: f"Wounding loss ({name})"
            for key, name in zip(cells.LOSSES, CLASS_NAMES, strict=True)
        }
        self.title("AC2", "Assumptions", 4)
        for key, link in links.items():
            self.entry(cells.ASSUMPTION_CELLS[key], labels[key], values[key], "0.0%", link, 3)

    def recent_rates(self) -> None:
        recent = self.herd.recent_rows
        rows = range(cells.FIRST_ROW + recent.start, cells.FIRST_ROW + recent.stop)
        rates = self.herd.recent_harvest_rates(self._trajectory)
        self.title("AF2", "Five-year harvest rates", 3)
        for index, cell in enumerate(cells.RECENT_RATE_CELLS):
            if index < MALES:
                before, after = cells.PREHUNT[index], cells.POSTHUNT[index]
                terms = ",".join(f"IF({before}{r}>0,1-{after}{r}/{before}{r},0)" for r in rows)
            else:
                terms = cells.cell_list(
                    ("AB", "AC")[index - MALES], range(recent.start, recent.stop)
                )
            self.entry(
                cell, CLASS_NAMES[index].capitalize(), rates[index], "0.0%", f"AVERAGE({terms})"
            )


class FitBoxes(ModelBoxes):
    def __init__(self, tab: Tab, columns: FitColumns) -> None:
        super().__init__(tab, columns)
        self.columns, self.fit = columns, columns.fit

    def write(self, assumption_links: Mapping[str, str]) -> None:
        self._fit()
        self._parameters()
        self._generic_starts()
        self.assumptions(assumption_links)
        self.recent_rates()

    def _fit(self) -> None:
        fit, rows = self.fit, range(self.herd.fit_years)
        penalties, deviances = (
            ",".join(cells.cell_list(c, rows) for c in pair) for pair in ("LP", ("G", "AH"))
        )
        penalty = sum(np.nansum(fit.residuals[f"{age} survival"] ** 2) for age in AGE_CLASSES)
        self.title("I2", "Fit (lower is better)", 3)
        self.entry("I3", "Penalties", penalty, "0.00", f"SUM({penalties})")
        self.entry("I4", "Deviances", fit.lack_of_fit - penalty, "0.00", f"SUM({deviances})")
        self.entry(cells.FIT_CELL, "Total", fit.lack_of_fit, "0.00", "I3+I4")
        self.title("L2", "Information", 3)
        self.entry(
            "L3",
            "Sample size, n",
            fit.n,
            "0",
            f"COUNT({penalties},{deviances},{cells.cell_list('U', rows)})",
        )
        self.entry("L4", "Parameters, k", fit.k, "0", None)
        self.entry("L5", "DF", fit.n - fit.k, "0", "L3-L4")
        formula = 'IF(L5>1,I5+2*L4+2*L4*(L4+1)/(L5-1),"not ranked")'
        self.entry(
            cells.AICC_CELL,
            "AICc",
            "not ranked" if math.isnan(fit.aicc) else fit.aicc,
            "0.00",
            formula,
        )

    def _parameters(self) -> None:
        fit, green = self.fit, palette.OPTIMISED
        self.title("Q2", "Parameters", 5)
        for age, cell in cells.CONSTANT_CELLS.items():
            mean = self.columns.mean_of_years[age].get(CONSTANT[age])
            label = f"{age.capitalize()} survival" + (" (mean of the years)" if mean else "")
            self.entry(
                cell,
                label,
                fit.x[CONSTANT[age]],
                "0.0000",
                mean,
                4,
                palette.AVERAGED if mean else green,
            )
        for (sex, cell), size in zip(cells.SIZE_CELLS.items(), fit.first_adults, strict=True):
            self.entry(
                cell, f"First-year {sex} ÷ 10,000", size / cells.SIZE_UNIT, "0.0000", None, 4, green
            )
        if fit.model.has_male_coefficient:
            self.entry(
                cells.COEFFICIENT_CELL,
                "Male survival coefficient",
                fit.male_coefficient,
                "0.0000",
                None,
                4,
                green,
            )

    def _generic_starts(self) -> None:
        herd = self.herd
        rows = range(min(RECENT_YEARS, herd.fit_years))
        males, juveniles, harvest = (cells.cell_list(letter, rows) for letter in "EBS")
        observed = herd.data.male_ratio.value[rows][herd.data.male_ratio.present[rows]]
        male_ratio = float(observed.mean()) if len(observed) else 0.0
        juvenile_ratio = float(herd.juvenile_ratio[rows].mean())
        self.title("Y2", "Generic starting values (not needed by popfit)", 7)
        self.entry(
            "Y4",
            "Population",
            herd.generic_population,
            "#,##0",
            f"{HERD_PER_MALE_HARVESTED}*AVERAGE({harvest})",
        )
        self.entry(
            "Y5", "Male ratio", male_ratio, "0.00", f"IF(COUNT({males})>0,AVERAGE({males}),0)"
        )
        self.entry("Y6", "Juvenile ratio", juvenile_ratio, "0.00", f"AVERAGE({juveniles})")
        for cell, age in zip(("V3", "V4"), AGE_CLASSES, strict=True):
            self.entry(
                cell,
                f"{age.capitalize()} survival",
                herd.data.species.survival[age].start,
                "0.00",
                None,
                3,
            )
        for cell, sex, ratio, part in (
            ("V5", "Males", male_ratio, "Y5"),
            ("V6", "Females", 100, "100"),
        ):
            size = (
                herd.generic_population
                * ratio
                / (male_ratio + juvenile_ratio + 100)
                / cells.SIZE_UNIT
            )
            self.entry(
                cell,
                f"{sex} ÷ 10,000",
                size,
                "0.0000",
                f"Y4*{part}/(Y5+Y6+100)/{cells.SIZE_UNIT}",
                3,
            )
