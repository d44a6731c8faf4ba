"""Point-count removal."""

from collections.abc import Sequence

from popfit.methods.tabular import TabularMethod
from popfit.presentation.common import Presented
from popfit.presentation.removal import present
from popfit.removal import PointCounts
from popfit.removal.analysis import Removal, analyse_counts
from popfit.removal.fitting import PARAMETERS
from popfit.workbook.other_methods.input_tab import InputTab
from popfit.workbook.other_methods.point_counts import LAYOUT, read_point_counts


class RemovalMethod(TabularMethod[PointCounts, Removal]):
    def read_tabs(self, tabs: Sequence[InputTab], reported_model: str | None) -> PointCounts:
        return read_point_counts(tabs[0], reported_model)

    def analyse(self, data: PointCounts, quick: bool) -> Removal:
        return analyse_counts(data)

    def present(self, data: PointCounts, result: Removal) -> Presented:
        return present(data, result)


METHOD = RemovalMethod("removal", "Point-count removal", [LAYOUT], list(PARAMETERS))
