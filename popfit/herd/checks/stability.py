"""The checks that judge refits of the reported model. Each returns None where it doesn't apply."""

import numpy as np

from popfit.herd.checks.check import Check
from popfit.herd.checks.direct import MORE_DATA, Subject
from popfit.herd.checks.refits import Refits


def retrospective(subject: Subject, refits: Refits) -> Check | None:
    if not refits.peels:
        return None
    full = subject.reported.trajectory.total
    rows = [subject.herd.index(peel.year) for peel in refits.peels]
    then = [
        peel.estimate.trajectory.total[row] for peel, row in zip(refits.peels, rows, strict=True)
    ]
    rho = float(np.mean(then / full[rows] - 1))
    return Check(
        "retrospective",
        "Stable as years are added (Mohn's rho)",
        abs(rho) <= 0.25,
        rho,
        "within ±0.25",
        f"With up to {len(rows)} recent years left out, the estimates ran {abs(rho):.0%} "
        f"{'higher' if rho > 0 else 'lower'} than they do now.",
        "Expect this year's estimate to be revised too, and set seasons with that margin.",
    )


def hindcast(subject: Subject, refits: Refits) -> Check | None:
    data = subject.herd.data
    field = data.male_ratio.without(data.male_ratio_averaged)
    misses = []
    for peel in refits.peels:
        row = subject.herd.index(peel.year) + 1
        earlier = field.value[:row][field.present[:row]]
        if field.present[row] and len(earlier):
            ratio = np.nan_to_num(peel.estimate.trajectory.male_ratio[row])
            predicted = ratio * data.assumptions.bull_adjustment
            actual = field.value[row]
            misses.append((abs(predicted - actual), abs(earlier[-1] - actual), field.se[row]))
    if len(misses) < 3:
        return None
    model, naive, se = np.mean(misses, axis=0)
    return Check(
        "hindcast",
        "Predicts next year's male ratio",
        bool(model <= naive or model <= 2.5 * se),
        float(model / max(naive, 0.01)),
        "error ÷ that of 'same as last year' at most 1, or within 2.5 SEs",
        f"A year ahead, the model missed the male ratio by {model:.1f} on average; "
        f"'same as last year' missed by {naive:.1f}.",
        "Don't lean on the projected male ratio when setting the male quota.",
    )


def profile(subject: Subject, refits: Refits) -> Check | None:
    if refits.profile is None:
        return None
    lower, upper = refits.profile.lower, refits.profile.upper
    span = upper / lower if lower > 0 else np.inf
    low = f"{lower:,.0f}" if lower > 0 else f"under {refits.profile.sizes[0]:,.0f}"
    high = f"{upper:,.0f}" if np.isfinite(upper) else f"over {refits.profile.sizes[-1]:,.0f}"
    return Check(
        "profile",
        "Other herd sizes fit clearly worse",
        span <= 2.5,
        span,
        "largest that fits at most 2.5 × smallest",
        f"In this model, herds from {low} to {high} fit about as well.",
        MORE_DATA,
        serious=span > 5,
    )


def _swing(subject: Subject, sizes: dict[float, float]) -> tuple[float, str]:
    values = [subject.size, *sizes.values()]
    swing = max(abs(size / max(subject.size, 1e-9) - 1) for size in values)
    return swing, f"{min(values):,.0f} to {max(values):,.0f}"


def wounding_loss(subject: Subject, refits: Refits) -> Check | None:
    if not refits.by_wounding_change:
        return None
    swing, sizes = _swing(subject, refits.by_wounding_change)
    return Check(
        "wounding-loss",
        "Not sensitive to wounding loss",
        swing <= 0.2,
        swing,
        "change at most 20%",
        f"Wounding loss 10 points lower or higher gives a herd of {sizes}.",
        "Use a wounding loss measured in this or a similar herd. Never tune it to the fit.",
    )


def bull_adjustment(subject: Subject, refits: Refits) -> Check | None:
    if not refits.by_bull_adjustment:
        return None
    swing, sizes = _swing(subject, refits.by_bull_adjustment)
    return Check(
        "bull-adjustment",
        "Not sensitive to the bull adjustment",
        swing <= 0.3,
        swing,
        "change at most 30%",
        f"A bull adjustment from 60% to 100% gives a herd of {sizes}.",
        "Base the adjustment on sightability work, and never on the herd size it gives.",
    )


CHECKS = (profile, retrospective, hindcast, wounding_loss, bull_adjustment)
