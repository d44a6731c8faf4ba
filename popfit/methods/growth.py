"""Population growth."""

from collections.abc import Sequence

from popfit.growth import MODELS, Counts, Growth, analyse_growth
from popfit.methods.tabular import TabularMethod
from popfit.presentation.common import Presented
from popfit.presentation.growth import present
from popfit.workbook.other_methods.counts import LAYOUT, read_counts
from popfit.workbook.other_methods.input_tab import InputTab


class GrowthMethod(TabularMethod[Counts, Growth]):
    def read_tabs(self, tabs: Sequence[InputTab], reported_model: str | None) -> Counts:
        return read_counts(tabs[0], reported_model)

    def analyse(self, data: Counts, quick: bool) -> Growth:
        return analyse_growth(data)

    def present(self, data: Counts, result: Growth) -> Presented:
        return present(data, result)


METHOD = GrowthMethod("growth", "Population growth", [LAYOUT], list(MODELS))
