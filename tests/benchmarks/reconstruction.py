"""Does reconstruction recover simulated populations, and do its intervals hold them?

python -m tests.benchmarks.reconstruction [POPULATIONS_OF_EACH_KIND]
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from popfit.reconstruction.analysis import reconstruct
from popfit.reconstruction.data import HarvestData

YEARS = 10
# Harvest rate at mean effort, birds of each age tagged a year, and the CV of an index.
KINDS = {
    "30% harvest, 50 tags an age": (0.3, 50, None),
    "5% harvest, 50 tags an age": (0.05, 50, None),
    "30% harvest, 50 tags an age, index": (0.3, 50, 0.15),
    "30% harvest, no tags": (0.3, 0, None),
    "5% harvest, no tags": (0.05, 0, None),
}


def simulate(seed, rate, tags, index_cv):
    """Whole birds, with chance in harvest, survival, the wing sample and the tags."""
    rng = np.random.default_rng(seed)
    effort = rng.uniform(0.6, 1.4, YEARS)
    chances = 1 - (1 - rate) ** effort
    birds, shot, adults = [], [], 6000
    for chance in chances:
        birds.append(np.array([round(8000 * rng.lognormal(0, 0.25)), adults]))
        shot.append(rng.binomial(birds[-1], chance))
        adults = rng.binomial(birds[-1] - shot[-1], [0.45, 0.65]).sum()
    aged = [rng.multivariate_hypergeometric(bag, bag.sum() // 4) for bag in shot]
    tagged, truth = np.outer([tags, tags, 0], np.ones(YEARS, int)), np.sum(birds, axis=1)
    index = truth / 500 * rng.normal(1, index_cv, YEARS) if index_cv else truth * np.nan
    series = (
        effort,
        np.sum(shot, axis=1),
        np.transpose(aged),
        tagged,
        rng.binomial(tagged, chances),
        index,
    )
    data = HarvestData(
        np.arange(YEARS), *(np.array(s, float) for s in series), np.ones(2), np.full(2, np.nan)
    )
    return data, truth


def measure(case):
    data, truth = simulate(*case)
    fit = reconstruct(data).reported
    if fit is None:
        return np.nan, np.nan
    lower, upper = fit.limits[:, -1]
    return np.log(fit.total[-1] / truth[-1]), lower <= truth[-1] <= upper


def main(count=200):
    print(
        "| Simulated data | Given an estimate | Median error | Bias | 95% coverage |\n|---|---|"
        "---|---|---|"
    )
    with ProcessPoolExecutor() as pool:
        for label, kind in KINDS.items():
            errors, covered = np.array(
                list(pool.map(measure, [(seed, *kind) for seed in range(count)]))
            ).T
            print(
                f"| {label} | {np.isfinite(errors).mean():.0%} | "
                f"{np.nanmedian(np.abs(errors)):.3f} "
                f"| {np.nanmedian(errors):+.3f} | {np.nanmean(covered):.1%} |"
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
