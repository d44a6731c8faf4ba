"""Does popfit find the optimum? Compares it with a slow many-start search on simulated herds.

python -m tests.benchmarks.optimum [HERDS]
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from popfit.herd.herd import prepare
from popfit.herd.settings import Settings
from popfit.herd.spreadsheet.comparison import compare_models
from tests.support.herds import herd_data
from tests.support.reference import MODELS, Reference
from tests.support.simulator import FLAWS, simulate

NESTED = (("SCJ,SCA", "CJ,CA"), ("TSJ,CA", "CJ,CA"), ("TSJ,CA,MSC", "TSJ,CA"))


def study_herd(seed):
    rng = np.random.default_rng(seed)
    return simulate(
        seed,
        species=("deer", "elk", "pronghorn")[seed % 3],
        years=int(rng.integers(8, 41)),
        rich=seed % 2 == 1,
        size=int(rng.choice([300, 1500, 8000, 50_000])),
        flaw=FLAWS[seed % 5] if seed % 7 < 2 else None,
    )


def compare(seed):
    source = study_herd(seed)
    herd = prepare(herd_data(source), Settings())
    began = time.perf_counter()
    fits = compare_models(herd).fits
    seconds = time.perf_counter() - began
    reference = Reference(source)
    return {
        "excess": [fits[m].lack_of_fit - reference.slow_search(m) for m in MODELS],
        "negative": sum(bool((fit.trajectory.posthunt < 0).any()) for fit in fits.values()),
        "worse": sum(fits[a].lack_of_fit > fits[b].lack_of_fit + 1e-6 for a, b in NESTED),
        "seconds": seconds,
    }


def main(count=120):
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(compare, range(count)))
    excess = np.array([result["excess"] for result in results])
    for seed, model in np.argwhere(excess > 0.01):
        print(f"herd {seed}, {MODELS[model]}: L is {excess[seed, model]:.3f} too high")
    seconds = [result["seconds"] for result in results]
    print(f"{count} simulated herds, {excess.size} fits")
    print(f"more than 0.01 above the slow search: {(excess > 0.01).sum()}")
    print(f"largest excess: {excess.max():.5f}; more than 0.01 below: {(excess < -0.01).sum()}")
    print(f"with a negative class: {sum(result['negative'] for result in results)}")
    print(f"worse than a model they contain: {sum(result['worse'] for result in results)}")
    print(f"seconds for four fits: median {np.median(seconds):.2f}, longest {max(seconds):.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
