"""What is measured, its target, and the table that every method prints."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

EXPLAINED, MISSED = "†", "MISSED"


@dataclass(frozen=True)
class Measure:
    """A share of the trials that should lie from `low` to `high`, or else a median."""

    heading: str
    low: float = 0
    high: float = 1
    is_median: bool = False


def coverage(heading):
    return Measure(heading, 0.91, 0.98)


def false_alarms(heading):
    return Measure(heading, high=0.08)


def median(heading):
    return Measure(heading, -math.inf, math.inf, is_median=True)


ESTIMATED = Measure("Given an estimate")
SOUND = Measure("Called sound")
# Of all the data sets: called sound, with an interval that misses the truth.
SOUND_BUT_WRONG = false_alarms("Sound but wrong")


@dataclass(frozen=True)
class Told:
    """A trial's value, and whether popfit's output said why it might be wrong."""

    value: bool
    was_told: bool


@dataclass(frozen=True)
class Cell:
    """`untold` is the figure if every trial that was told counts as on target."""

    measure: Measure
    figure: float
    untold: float

    @classmethod
    def of(cls, measure, found):
        if measure.is_median:
            return cls(measure, np.median(found), np.median(found))
        found = [each if isinstance(each, Told) else Told(each, False) for each in found]
        on_target = (measure.low + measure.high) / 2
        untold = [on_target if each.was_told else each.value for each in found]
        return cls(measure, np.mean([each.value for each in found]), np.mean(untold))

    @property
    def mark(self):
        def meets(figure):
            return self.measure.low <= round(figure, 2) <= self.measure.high

        return "" if meets(self.figure) else EXPLAINED if meets(self.untold) else MISSED

    def __str__(self):
        form = "+.2f" if self.measure.is_median else ".0%"
        return f"{self.figure:{form}} {self.mark}".strip()


def row(trial, kind, trials):
    """Each measure's cell. A trial leaves out the measures that don't apply to it."""
    found = defaultdict(list)
    for seed in range(trials):
        for measure, value in trial(seed, kind).items():
            found[measure].append(value)
    return {measure: Cell.of(measure, values) for measure, values in found.items()}


def markdown(rows):
    measures = list(dict.fromkeys(measure for cells in rows.values() for measure in cells))
    lines = [["Simulated data", *(measure.heading for measure in measures)]]
    lines.append(["---"] * len(lines[0]))
    lines += [[label, *(str(cells.get(m, "–")) for m in measures)] for label, cells in rows.items()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
