"""How close the estimates come to the truth, and how often the intervals hold it.

python -m tests.benchmarks.accuracy [HERDS_OF_EACH_KIND]
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from popfit.herd.analysis import analyse_herd
from popfit.herd.herd import prepare
from popfit.herd.settings import Settings
from tests.support.herds import herd_data
from tests.support.simulator import FLAWS, simulate

HEADINGS = (
    "Herds",
    "Data",
    "Error, AICc's pick",
    "Error, integrated",
    "Bias, integrated",
    "Coverage, latest",
    "Coverage, a year ahead",
    "Interval ±",
    "Sound / caution / can't be trusted",
)


def study_herd(seed, rich, flaw):
    rng = np.random.default_rng(seed)
    return simulate(
        10_000 + seed,
        species=("deer", "elk", "pronghorn")[seed % 3],
        years=int(rng.integers(12, 31)),
        rich=rich,
        size=int(np.exp(rng.uniform(np.log(1000), np.log(40_000)))),
        flaw=flaw,
    )


def measure(case):
    source = study_herd(*case)
    result = analyse_herd(prepare(herd_data(source), Settings()))
    latest, ahead = source["truth"][-2:]
    total, lower, upper = result.interval
    future_range = result.forecast.proposed.future_range
    return {
        "picked": np.log(result.size / latest),
        "integrated": np.log(total / latest),
        "covered": lower <= latest <= upper,
        "covered ahead": future_range.lower[0] <= ahead <= future_range.upper[0],
        "width": (upper - lower) / 2 / total,
        "verdict": result.verdict.level,
        "failed": [check.name for check in result.checks if not check.passed],
    }


def table_row(results, rich, flaw):
    def column(name):
        return np.array([result[name] for result in results])

    shares = [(column("verdict") == level).mean() for level in ("sound", "caution", "unreliable")]
    return (
        flaw or "as assumed",
        "collars, abundance" if rich else "ratios, harvest",
        f"{np.median(np.abs(column('picked'))):.3f}",
        f"{np.median(np.abs(column('integrated'))):.3f}",
        f"{np.median(column('integrated')):+.2f}",
        f"{column('covered').mean():.1%}",
        f"{column('covered ahead').mean():.1%}",
        f"{np.median(column('width')):.0%}",
        " / ".join(f"{share:.0%}" for share in shares),
    )


def main(count=400, flaws=1):
    print(f"| {' | '.join(HEADINGS)} |\n{'|---' * len(HEADINGS)}|")
    as_assumed = []
    with ProcessPoolExecutor() as pool:
        for flaw in (None, *FLAWS) if flaws else (None,):
            for rich in (False, True):
                results = list(pool.map(measure, [(seed, rich, flaw) for seed in range(count)]))
                print(f"| {' | '.join(table_row(results, rich, flaw))} |", flush=True)
                as_assumed += [] if flaw else results
    for level in ("sound", "caution", "unreliable"):
        errors = [abs(result["picked"]) for result in as_assumed if result["verdict"] == level]
        print(f"{level}: {len(errors)} herds, median error of AICc's pick {np.median(errors):.3f}")
    for name, results in (("ratios", as_assumed[:count]), ("collars", as_assumed[count:])):
        print(name, dict(Counter(check for result in results for check in result["failed"])))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
