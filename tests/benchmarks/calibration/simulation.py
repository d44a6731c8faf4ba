"""One true future, lived a year at a time, against the range that popfit gives for it."""

import random
from dataclasses import dataclass

import numpy as np

from popfit.simulation import distributions
from popfit.simulation.analysis import SimulationInputs, run_simulation
from popfit.simulation.stages import Stages
from popfit.simulation.three_classes import INPUT_NAMES, Scheme
from tests.benchmarks.calibration.table import Measure, Told, coverage

YEARS, RUNS = 10, 1000
COVERAGE, MIDDLE = coverage("Coverage"), Measure("In the middle half", 0.45, 0.55)
PREDICTED, HAPPENED = Measure("Chance of a fall"), Measure("Fell")
SURVIVAL, BIRTHS = (0.35, 0.8, 0.85, 0.85), (0, 0, 0.8, 1.6)


@dataclass(frozen=True)
class ThreeClasses:
    """With `past_values`, popfit sees only that many earlier years of recruitment."""

    past_values: int = 0
    start = 900

    def inputs(self, rng):
        recruitment = distributions.normal(70, 15, 0, 300)
        if self.past_values:
            seen = [rng.gauss(70, 15) for _ in range(self.past_values)]
            recruitment = distributions.from_past(seen, 300)
        inputs = dict.fromkeys(INPUT_NAMES, distributions.constant(1)) | {
            "Young starting number": distributions.constant(300),
            "Males starting number": distributions.constant(100),
            "Females starting number": distributions.uniform(480, 520),
            "Young postharvest survival": distributions.uniform(0.55, 0.65),
            "Males harvest survival": distributions.exceedance_curve({1: 0.4, 0.5: 0.5, 0: 0.7}),
            "Females preharvest survival": distributions.constant(0.8),
            "Young per 100 females": recruitment,
        }
        scheme = Scheme(inputs, 0, YEARS, 1, RUNS, rng.getrandbits(32), threshold=self.start)
        return SimulationInputs(scheme, None)

    def future(self, rng):
        young, males, females = 300, 100, rng.uniform(480, 520)
        for _ in range(YEARS):
            recruits, mothers = young * rng.uniform(0.55, 0.65) / 2, females * 0.8
            males = males * rng.uniform(*rng.choice([(0.4, 0.5), (0.5, 0.7)])) + recruits
            young, females = mothers * rng.gauss(70, 15) / 100, mothers + recruits
        return young + males + females


@dataclass(frozen=True)
class AgeClasses:
    start: int
    survival_sd: float = 0.0
    births_sd: float = 0.0
    density_slope: float = 0.0

    def inputs(self, rng):
        sds = [self.survival_sd, 0, 0, 0], [0, 0, 0, self.births_sd]
        series = (np.array(s, float) for s in (SURVIVAL, BIRTHS, [0, 0, 0, self.start], *sds))
        options = YEARS, self.density_slope, True, RUNS, rng.getrandbits(32), self.start
        return SimulationInputs(None, Stages(tuple("0123"), *series, 0.5, *options))

    def future(self, rng):
        """Follows every female."""
        ages = [3] * self.start
        for _ in range(YEARS):
            survival, births = list(SURVIVAL), list(BIRTHS)
            if self.survival_sd:
                size = 0.35 * 0.65 / self.survival_sd**2 - 1
                survival[0] = rng.betavariate(0.35 * size, 0.65 * size)
            if self.births_sd:
                births[3] = rng.gammavariate((1.6 / self.births_sd) ** 2, self.births_sd**2 / 1.6)
            odds = survival[0] / (1 - survival[0]) * np.exp(self.density_slope * len(ages))
            survival[0] = odds / (1 + odds)
            ages = [min(age + 1, 3) for age in ages if rng.random() < survival[age]]
            # Daughters arrive at random through the mothers' whole fecundity.
            fecundity = sum(births[age] for age in ages) / 2
            while (fecundity := fecundity - rng.expovariate(1)) > 0:
                ages.append(0)
        return len(ages)


KINDS = {
    "Three classes, known distributions": ThreeClasses(),
    "Three classes, 18 past values": ThreeClasses(18),
    "Three classes, 5 past values": ThreeClasses(5),
    "Age classes, 10 females": AgeClasses(10),
    "Age classes, 100 females, varying rates, crowding": AgeClasses(100, 0.1, 0.3, -0.004),
}
TRIALS = 1000


def trial(seed, kind):
    rng = random.Random(seed)
    result, truth = run_simulation(kind.inputs(rng)), kind.future(rng)
    futures = (result.three_classes or result.stages).future_range
    was_told = "past-values" in {warning.code for warning in result.warnings}
    return {
        COVERAGE: Told(futures.lower[-1] <= truth <= futures.upper[-1], was_told),
        MIDDLE: Told(futures.exceeded(75)[-1] <= truth < futures.exceeded(25)[-1], was_told),
        PREDICTED: futures.under_threshold[-1],
        HAPPENED: truth < kind.start,
    }
