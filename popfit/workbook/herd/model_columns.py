"""The columns of a model tab (the user guide's section 13), each declared once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from popfit.herd.data import CLASS_NAMES, FEMALES, MALES, Estimates
from popfit.herd.herd import Herd
from popfit.herd.jcr import expected_harvest
from popfit.herd.species import AgeClass
from popfit.herd.spreadsheet.criterion import Criterion
from popfit.herd.spreadsheet.fitting import Fit
from popfit.herd.spreadsheet.parameters import CONSTANT
from popfit.stats import Floats
from popfit.workbook.herd.data_input import Links
from popfit.workbook.herd.model_cells import (
    CONSTANT_CELLS,
    HARVEST,
    POSTHUNT,
    PREHUNT,
    RATE_COLUMNS,
    absolute,
    assumption,
    cell_list,
)
from popfit.workbook.herd.model_formulas import ProjectionFormulas
from popfit.workbook.writing import palette
from popfit.workbook.writing.palette import Style

_COUNT, _RATIO, _RATE, _MISFIT = "#,##0", "0.00", "0.000", "0.00"


@dataclass(frozen=True)
class TabColumn:
    """`formula` gives None for a plain number or a blank. `key` is what Summary links to."""

    letter: str
    group: str
    heading: str
    code: str
    values: Floats
    formula: Callable[[int], str | None]
    fill: Callable[[int], Style] | Style
    key: str = ""


@dataclass(frozen=True)
class ModelColumns:
    herd: Herd
    fit: Fit
    links: Links

    def all(self) -> list[TabColumn]:
        return [
            self._year("A"),
            *self._classification(),
            *self._survival("juvenile", "IJKL"),
            *self._survival("adult", "MNOP"),
            self._year("Q"),
            *self._harvest(),
            *self._population(),
        ]

    @cached_property
    def _formulas(self) -> ProjectionFormulas:
        return ProjectionFormulas(self.herd, self.fit.model, self.links)

    def _modelled(self, row: int) -> Style:
        return palette.PROJECTED if row > self.herd.jcr_index else palette.DERIVED

    def _year(self, letter: str) -> TabColumn:
        years = self.herd.years.astype(float)
        return TabColumn(letter, "", "Year", "0", years, lambda _: None, palette.BOLD)

    def _derived(
        self,
        letter: str,
        group: str,
        heading: str,
        code: str,
        values: Floats,
        formula: str,
        key: str = "",
    ) -> TabColumn:
        return TabColumn(
            letter, group, heading, code, values, lambda _: formula, self._modelled, key
        )

    def _field(
        self, letters: str, group: str, field: str, code: str, estimates: Estimates
    ) -> list[TabColumn]:
        """An estimate and its SE. A fit year's cells also watch for one typed later."""
        is_ratio = field == "male_ratio"
        averaged = self.herd.data.male_ratio_averaged & is_ratio

        def link(name: str) -> Callable[[int], str | None]:
            def formula(row: int) -> str | None:
                left_out = averaged[row] and not estimates.present[row]
                return (
                    None
                    if left_out or row >= self.herd.fit_years
                    else self._formulas.link(name, row)
                )

            return formula

        def fill(row: int) -> Style:
            return (
                palette.AVERAGED
                if averaged[row]
                else palette.FIELD
                if estimates.present[row]
                else {}
            )

        return [
            TabColumn(
                letters[0], group, "Field estimate", code, estimates.value, link(field), fill
            ),
            TabColumn(letters[1], group, "Field SE", code, estimates.se, link(f"{field}_se"), fill),
        ]

    def _misfit(
        self, letter: str, group: str, heading: str, term: str, field: str, gap: str
    ) -> TabColumn:
        """`field` is the letters of the estimate and its SE."""
        estimate, error = (f"{{{each}}}" for each in field)
        formula = f'IF(COUNT({estimate},{error})=2,IF({error}>0,(({gap})/{error})^2,""),"")'
        return TabColumn(
            letter,
            group,
            heading,
            _MISFIT,
            self.fit.residuals[term] ** 2,
            lambda row: formula if row < self.herd.fit_years else None,
            self._modelled,
        )

    def _classification(self) -> list[TabColumn]:
        herd, data = self.herd, self.herd.data
        season, males = data.species.season.capitalize(), "Males per 100 females"
        _, counted_males, counted_females = (
            f"{{{c}}}" for c in (PREHUNT if self._formulas.prehunt_ratios else POSTHUNT)
        )
        field = "{E}/" + assumption("bull") if data.species.bull_adjustment else "{E}"

        def ratio_fill(row: int) -> Style:
            is_average = row in herd.ratio_donors or data.juvenile_ratio_averaged[row]
            if is_average and row > herd.jcr_index:
                return palette.PROJECTED
            return palette.AVERAGED if is_average else palette.FIELD

        def ratio_se(row: int) -> str | None:
            return (
                self._formulas.link("juvenile_ratio_se", row)
                if data.juvenile_ratio.present[row]
                else None
            )

        def classified(row: int) -> str | None:
            counted = not np.isnan(data.classified[FEMALES, row])
            return (
                "+".join(self._formulas.link(name, row) or "0" for name in CLASS_NAMES)
                if counted
                else None
            )

        total = np.nansum(data.classified, axis=0) + 0 * data.classified[FEMALES]
        juveniles = "Juveniles per 100 females"
        return [
            TabColumn(
                "B",
                juveniles,
                f"{season} ratio",
                _RATIO,
                herd.juvenile_ratio,
                self._juvenile_ratio,
                ratio_fill,
            ),
            TabColumn(
                "C", juveniles, "Field SE", _RATIO, data.juvenile_ratio.se, ratio_se, ratio_fill
            ),
            self._derived(
                "D",
                males,
                "Model",
                _RATIO,
                self.fit.trajectory.male_ratio,
                f'IF({counted_females}>0,100*{counted_males}/{counted_females},"")',
                "male_ratio",
            ),
            *self._field("EF", males, "male_ratio", _RATIO, data.male_ratio),
            self._misfit("G", males, "Deviance", "male ratio", "EF", field + "-N({D})"),
            TabColumn("H", "", "Total classified", _COUNT, total, classified, self._modelled),
        ]

    def _juvenile_ratio(self, row: int) -> str | None:
        link = self._formulas.link("juvenile_ratio", row)
        if row not in self.herd.ratio_donors:
            return link
        mean = f"AVERAGE({cell_list('B', self.herd.ratio_donors[row])})"
        return f"IF(ISNUMBER({link}),{link},{mean})" if link else mean

    @cached_property
    def mean_of_years(self) -> Mapping[AgeClass, dict[int, str]]:
        """By slot, a formula for each rate that no data touch and that is the mean of the rest."""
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

    def _survival(self, age: AgeClass, letters: str) -> list[TabColumn]:
        group, layout = f"{age.capitalize()} survival", self.fit.layout
        model, estimate, _, penalty = tuple(letters)

        def formula(row: int) -> str | None:
            slot = int(layout.slots[age][row])
            return (
                absolute(CONSTANT_CELLS[age])
                if slot == CONSTANT[age]
                else self.mean_of_years[age].get(slot)
            )

        def fill(row: int) -> Style:
            if layout.is_fixed(age)[row]:
                return palette.FIELD
            if self.is_changing(age, row):
                return palette.OPTIMISED
            return palette.AVERAGED if layout.varies(age)[row] else self._modelled(row)

        gap = f"{{{estimate}}}-{{{model}}}"
        return [
            TabColumn(
                model,
                group,
                "Model",
                _RATE,
                self.fit.survival(age),
                formula,
                fill,
                f"{age}_survival",
            ),
            *self._field(
                letters[1:3], group, f"{age}_survival", _RATE, self.herd.data.survival(age)
            ),
            self._misfit(penalty, group, "Penalty", f"{age} survival", letters[1:3], gap),
        ]

    def _harvest(self) -> list[TabColumn]:
        herd = self.herd
        taken = expected_harvest(herd, self.fit)

        def fill(row: int) -> Style:
            return (
                palette.PROJECTED
                if row > herd.jcr_index or herd.at_recent_rates[row]
                else palette.FIELD
            )

        columns = [
            TabColumn(
                letter,
                "Harvest",
                name.capitalize(),
                _COUNT,
                taken[index],
                partial(self._formulas.taken, index),
                fill,
                f"harvest_{name}",
            )
            for index, (letter, name) in enumerate(zip(HARVEST, CLASS_NAMES, strict=True))
        ]
        return [
            *columns,
            self._derived("U", "Harvest", "Total", _COUNT, taken.sum(axis=0), "SUM({R}:{T})"),
        ]

    def _classes(
        self,
        letters: tuple[str, ...],
        group: str,
        key: str,
        sizes: Floats,
        formula: Callable[[int, int], str],
    ) -> list[TabColumn]:
        """A column for each class in `sizes`, then their total."""
        classes = range(len(CLASS_NAMES) - len(sizes), len(CLASS_NAMES))
        columns = [
            TabColumn(
                letter,
                group,
                CLASS_NAMES[c].capitalize(),
                _COUNT,
                values,
                partial(formula, c),
                self._modelled,
                f"{key}_{CLASS_NAMES[c]}",
            )
            for letter, c, values in zip(letters, classes, sizes, strict=False)
        ]
        total = f"SUM({{{letters[0]}}}:{{{letters[-2]}}})"
        return [
            *columns,
            self._derived(
                letters[-1], group, "Total", _COUNT, sizes.sum(axis=0), total, f"{key}_total"
            ),
        ]

    def _population(self) -> list[TabColumn]:
        trajectory, pronghorn = self.fit.trajectory, self._formulas.prehunt_ratios
        modelled = "{AG}"
        if pronghorn:
            modelled = "{AK__}" if self.herd.settings.transect_ends_year else "{AK}"
        rates = [
            self._derived(
                letter,
                "Segment harvest rate",
                CLASS_NAMES[sex].capitalize(),
                "0.0%",
                trajectory.harvest_rate[sex],
                f"IF({{{PREHUNT[sex]}}}>0,1-{{{POSTHUNT[sex]}}}/{{{PREHUNT[sex]}}},0)",
            )
            for letter, sex in (("AB", MALES), ("AC", FEMALES))
        ]
        field = "Line transect" if pronghorn else "Posthunt population"
        columns = [
            *self._field("VW", field, "abundance", _COUNT, self.herd.data.abundance),
            *self._classes(
                (*PREHUNT, "AA"),
                "Predicted prehunt",
                "prehunt",
                trajectory.prehunt,
                self._formulas.before_hunt,
            ),
            *rates,
            *self._classes(
                (*POSTHUNT, "AG"),
                "Predicted posthunt",
                "posthunt",
                trajectory.posthunt,
                self._formulas.after_hunt,
            ),
            self._misfit("AH", "", "Population deviance", "abundance", "VW", "{V}-" + modelled),
        ]
        if pronghorn:
            adults = trajectory.start_adults
            columns += self._classes(
                ("AI", "AJ", "AK"), "Start-of-year adults", "start", adults, self._formulas.at_start
            )
        return columns
