"""Adds the checks up to one verdict in plain words."""

from collections.abc import Sequence

from popfit.basics.verdict import Verdict
from popfit.basics.wording import counted, listed
from popfit.herd.checks.check import Check
from popfit.herd.herd import Herd

_FAILURES_THAT_ADD_UP = 5


def tally(herd: Herd, checks: Sequence[Check], quick: bool) -> Verdict:
    failed = sorted((check for check in checks if not check.passed), key=lambda c: not c.serious)
    total = counted(len(checks), "quick check" if quick else "check")
    if not failed:
        return Verdict("sound", f"The estimate looks sound: it passed all {total}.")
    grave = failed[0].serious or len(failed) >= _FAILURES_THAT_ADD_UP
    opening = "This estimate can't be trusted" if grave else "Use this estimate with caution"
    return Verdict(
        "unreliable" if grave else "caution",
        f"{opening}: it failed {len(failed)} of {total}.",
        tuple(check.message for check in failed),
        _data_that_would_help(herd),
    )


def _data_that_would_help(herd: Herd) -> str | None:
    data, rows = herd.data, slice(herd.jcr_index + 1)
    wishes = []
    if not data.abundance.present[rows][-5:].any():
        recent = "recent " if data.abundance.present.any() else ""
        wishes.append(f"a {recent}sample-based abundance estimate with its SE")
    if data.adult_survival.present.sum() < 3:
        wishes.append("adult female survival from collars")
    if data.juvenile_survival.present.sum() < 3:
        wishes.append("juvenile survival from collars")
    if (~data.male_ratio.present | data.male_ratio_averaged)[rows].mean() > 0.2:
        wishes.append("a classification survey every year")
    return f"Data that would help most: {listed(wishes)}." if wishes else None
