"""How often a real survey is taken for an average, and an average for a survey.

Run: python -m tests.benchmarks.averages [HERDS [FIRST_SEED]]
"""

import sys
from collections import Counter

import numpy as np

from popfit.basics.notices import Findings
from popfit.tables.entries import Entry
from popfit.workbook.data_input.averages import with_averages_marked
from popfit.workbook.data_input.derived import Figure
from popfit.xlsx.sheet import Cell
from popfit.xlsx.styles import Look
from tests.support.field_herds import field_herd
from tests.support.herds import herd_data

CLASSES = ("juveniles", "males", "females")
PLAIN = Figure(0, "")
BLUE = Figure(0, "", (Entry(0, Cell("DataInput", 1, 1, look=Look(colour="blue"))),))


def outcome(surveys, is_blue=False):
    """What the last of the rows is taken as: "average", "asked" or "survey"."""
    rows = [{"year": 1990 + index, **survey} for index, survey in enumerate(surveys)]
    data, findings = herd_data({"species": "deer", "factor": 1, "rows": rows}), Findings()
    looks = [PLAIN for _ in rows[1:]] + [BLUE if is_blue else PLAIN]
    figures = [{"juvenile_ratio": look, "male_ratio": look} for look in looks]
    if with_averages_marked(data, figures, None, findings).male_ratio_averaged[-1]:
        return "average"
    return (
        "asked" if any(str(rows[-1]["year"]) in w.message for w in findings.warnings) else "survey"
    )


def as_counts(counts):
    return [dict(zip(CLASSES, row, strict=True)) for row in np.asarray(counts, float)]


def as_ratios(ratios, decimals):
    return [
        {"juvenile_ratio": juveniles, "male_ratio": males, "male_ratio_se": 2}
        for juveniles, males in np.round(ratios, decimals)
    ]


def outcomes(seed):
    """By what the last row really is."""
    rows = field_herd(seed)["rows"]
    counts = np.array([[row[name] for name in CLASSES] for row in rows if "females" in row])
    ratios = 100 * counts[:, :2] / counts[:, 2:]
    years = (3, 5, 10)[seed // 3 % 3]
    mean_counts, mean_ratios = counts[-years:].mean(axis=0), ratios[-years:].mean(axis=0)
    females = counts[-1, 2]
    worked_back = np.append(np.round(mean_ratios * females / 100), females)
    return {
        "Survey, counts": outcome(as_counts(counts)),
        "Survey, ratios to one decimal": outcome(as_ratios(ratios, 1)),
        "Survey, whole ratios": outcome(as_ratios(ratios, 0)),
        "Survey, counts under last year's blue fill": outcome(as_counts(counts), is_blue=True),
        "Average, counts unrounded": outcome(as_counts([*counts, mean_counts])),
        "Average, whole counts": outcome(as_counts([*counts, mean_counts.round()])),
        "Average, whole counts filled blue": outcome(
            as_counts([*counts, mean_counts.round()]), True
        ),
        "Average, counts worked back from ratios, blue": outcome(
            as_counts([*counts, worked_back]), True
        ),
        **{
            f"Average, ratios to {decimals} decimals": outcome(
                as_ratios([*ratios, ratios.round(decimals)[-years:].mean(axis=0)], decimals)
            )
            for decimals in (2, 1, 0)
        },
    }


def main(herds=2000, first_seed=100_000):
    tallies = {}
    for seed in range(first_seed, first_seed + herds):
        for kind, taken_as in outcomes(seed).items():
            tallies.setdefault(kind, Counter())[taken_as] += 1
    print(f"| The last row, in {herds} simulated herds | Average | Survey, and asked | Survey |")
    print("|---|---|---|---|")
    for kind, tally in tallies.items():
        shares = (f"{tally[name] / herds:.2%}" for name in ("average", "asked", "survey"))
        print(f"| {kind} | {' | '.join(shares)} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
