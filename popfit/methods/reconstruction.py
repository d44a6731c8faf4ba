"""Population reconstruction."""

from collections.abc import Sequence

from popfit.methods.tabular import TabularMethod
from popfit.presentation.common import Presented
from popfit.presentation.reconstruction import present
from popfit.reconstruction.analysis import Reconstruction, reconstruct
from popfit.reconstruction.data import MODELS, HarvestData
from popfit.workbook.other_methods.age_at_harvest import LAYOUT, read_age_at_harvest
from popfit.workbook.other_methods.input_tab import InputTab


class ReconstructionMethod(TabularMethod[HarvestData, Reconstruction]):
    def read_tabs(self, tabs: Sequence[InputTab], reported_model: str | None) -> HarvestData:
        return read_age_at_harvest(tabs[0], reported_model)

    def analyse(self, data: HarvestData, quick: bool) -> Reconstruction:
        return reconstruct(data)

    def present(self, data: HarvestData, result: Reconstruction) -> Presented:
        return present(data, result)

    def models_for(self, data: HarvestData) -> list[str]:
        return [model.name for model in MODELS[data.classes]]


METHOD = ReconstructionMethod(
    "reconstruction",
    "Population reconstruction",
    [LAYOUT],
    [model.name for models in MODELS.values() for model in models],
)
