"""Follows harvest advice for eight years on simulated herds, and scores what became of them.

python -m tests.benchmarks.advice [HERDS [FIRST_SEED]]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import astuple
from functools import partial

import numpy as np

from popfit.herd.forecast.advice import advise
from popfit.herd.herd import prepare
from popfit.herd.integrated.fitting import fit_integrated
from popfit.herd.settings import Settings
from tests.support.field_herds import KINDS
from tests.support.herds import herd_data
from tests.support.managed_herds import (
    DIE_OFF,
    FEW_RECRUITS,
    ORDINARY,
    can_grow,
    follow,
    herd_to_manage,
    kind_of_data,
    knowing_the_herd,
)

# Seeds below 1,000 and above 100,000 are for choosing the rule.
FIRST_SEED = 20_007
# With fewer, chance alone moves "crashed" by a point or more.
HERDS = 1800
_HEADINGS = (
    "Herds | Policy | Number | Near objective | Crashed | Males shot out | Male season closed | "
    "Harvest | Yearly swing"
)


def advised(record):
    advice = advise(fit_integrated(prepare(herd_data(record), Settings())))
    return advice and advice.harvest


# Each is given the living herd, and returns the policy for it.
POLICIES = {
    "Advised": lambda herd: advised,
    "Keep the mean": lambda herd: lambda record: None,
    "Knows the true herd": knowing_the_herd,
}


def outcome(policy, trouble, seed):
    herd = herd_to_manage(seed, trouble)
    return astuple(follow(POLICIES[policy](herd), herd, seed))


def outcomes(policy, seeds, trouble=ORDINARY, mapping=map):
    """Herd x measure, for the policy of this name."""
    return np.array(list(mapping(partial(outcome, policy, trouble), seeds)), float)


def print_table(seeds, trouble, groups):
    with ProcessPoolExecutor() as pool:
        found = {name: outcomes(name, seeds, trouble, pool.map) for name in POLICIES}
    for group, is_in in groups.items():
        for name, table in found.items():
            shares = " | ".join(map(mean_and_se, table[is_in].T))
            print(f"| {group} | {name} | {is_in.sum()} | {shares} |", flush=True)


def mean_and_se(values):
    return f"{values.mean():.1%} ± {100 * values.std() / np.sqrt(len(values)):.1f}"


def main(herds=HERDS, first_seed=FIRST_SEED):
    print(f"| {_HEADINGS} |")
    seeds = range(first_seed, first_seed + herds)
    grows = np.array([can_grow(herd_to_manage(seed)) for seed in seeds])
    kinds = np.array([kind_of_data(seed) for seed in seeds])
    groups = {"All": np.full(herds, True), "Can grow": grows, "Fall even unhunted": ~grows}
    groups |= {f"All, {kind}": kinds == kind for kind in KINDS}
    groups |= {f"Can grow, {kind}": grows & (kinds == kind) for kind in KINDS}
    print_table(seeds, ORDINARY, groups)
    fewer = seeds[: herds * 6 // 25]
    for trouble in (DIE_OFF, FEW_RECRUITS):
        print_table(fewer, trouble, {f"With {trouble}": np.full(len(fewer), True)})


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
