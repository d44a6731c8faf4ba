"""Follows harvest advice for eight years on simulated herds, and scores what became of them.

python -m tests.benchmarks.advice [HERDS [FIRST_SEED]]
"""

import sys
from dataclasses import astuple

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

# The rule was tuned on seeds below 1,000.
FIRST_SEED = 20_007
HERDS = 450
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


def outcomes(policy_for, seeds, trouble=ORDINARY):
    """Herd x measure."""
    herds = (herd_to_manage(seed, trouble) for seed in seeds)
    found = (follow(policy_for(herd), herd, seed) for herd, seed in zip(herds, seeds, strict=True))
    return np.array([astuple(outcome) for outcome in found], float)


def print_table(seeds, trouble, groups):
    found = {name: outcomes(policy, seeds, trouble) for name, policy in POLICIES.items()}
    for group, is_in in groups.items():
        for name, table in found.items():
            shares = " | ".join(f"{share:.1%}" for share in table[is_in].mean(axis=0))
            print(f"| {group} | {name} | {is_in.sum()} | {shares} |", flush=True)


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
