"""Runs whichever simulations a workbook sets up."""

from dataclasses import dataclass

from popfit.basics.notices import Notice
from popfit.basics.verdict import Verdict
from popfit.simulation.stages import CEILING, Projection, Stages, project_stages
from popfit.simulation.three_classes import Scheme, Simulated, simulate


@dataclass(frozen=True)
class SimulationInputs:
    scheme: Scheme | None
    stages: Stages | None


@dataclass(frozen=True)
class Simulation:
    three_classes: Simulated | None
    stages: Projection | None
    warnings: tuple[Notice, ...]

    @property
    def selected(self) -> str:
        return "simulation" if self.three_classes else "stages"

    @property
    def verdict(self) -> Verdict:
        return Verdict(
            "caution", "These futures follow from the rates typed in. No field data test them."
        )


def run_simulation(inputs: SimulationInputs) -> Simulation:
    simulated = simulate(inputs.scheme) if inputs.scheme else None
    projected = project_stages(inputs.stages) if inputs.stages else None
    warnings = []
    if (projected and projected.classes.max() >= CEILING) or (
        simulated and simulated.future_range.total.max() >= CEILING
    ):
        message = "The population grows past any real size. Check the rates, or use fewer years."
        warnings.append(Notice("runaway-growth", message))
    if inputs.scheme and any(each.past for each in inputs.scheme.inputs.values()):
        message = (
            "Past values are taken to show all that can happen, so the ranges are too narrow, "
            "the more so with few values or many years ahead."
        )
        warnings.append(Notice("past-values", message))
    return Simulation(simulated, projected, tuple(warnings))
