"""Population simulation."""

from collections.abc import Sequence

from popfit.methods.tabular import TabularMethod
from popfit.presentation.common import Presented
from popfit.presentation.simulation import present
from popfit.simulation.analysis import Simulation, SimulationInputs, run_simulation
from popfit.workbook.other_methods import simulation, stages
from popfit.workbook.other_methods.input_tab import InputTab
from popfit.xlsx.writing.draft import Draft


class SimulationMethod(TabularMethod[SimulationInputs, Simulation]):
    def read_tabs(self, tabs: Sequence[InputTab], reported_model: str | None) -> SimulationInputs:
        scheme = next(
            (simulation.read_scheme(t) for t in tabs if t.layout is simulation.LAYOUT), None
        )
        classes = next((stages.read_stages(t) for t in tabs if t.layout is stages.LAYOUT), None)
        if scheme is None and classes is None:
            raise tabs[0].no_data()
        return SimulationInputs(scheme, classes)

    def analyse(self, data: SimulationInputs, quick: bool) -> Simulation:
        return run_simulation(data)

    def present(self, data: SimulationInputs, result: Simulation) -> Presented:
        return present(data, result)

    def draft_blank(self, draft: Draft, species: str) -> None:
        simulation.draft_blank_simulation(draft, species)
        stages.LAYOUT.draft_blank(draft, species, rows=20)


METHOD = SimulationMethod("simulation", "Population simulation", [simulation.LAYOUT, stages.LAYOUT])
