"""Simulated field herds, which break many assumptions at once. Shares no code with popfit.

A herd is a dict like those of `simulator`, with its `severe_winters` as well.
"""

import math

import numpy as np

# The range of herd means, then the yearly SD.
_DEER = {"adult": (0.80, 0.91, 0.03), "juvenile": (0.35, 0.80, 0.12), "ratio": (55, 85, 8)}
BIOLOGY = {
    "deer": _DEER,
    "pronghorn": _DEER | {"ratio": (55, 90, 9)},
    "elk": {"adult": (0.88, 0.97, 0.02), "juvenile": (0.60, 0.93, 0.07), "ratio": (32, 55, 5)},
}
KINDS = ("ratios", "trend counts", "collars")
_KEYS = {
    "ratios": (),
    "trend counts": ("trend_count",),
    "collars": ("trend_count", "abundance", "juvenile_survival", "adult_survival"),
}


def field_herd(seed, kind="ratios", years=None, species=None, severe=1 / 12, die_off=None):
    """The same seed gives the same herd in each kind. The last row is next season's harvest.

    `die_off` is (years before the last survey, share of adults lost).
    """
    rng = np.random.default_rng([7, seed])
    species = species or ("deer", "elk", "pronghorn")[seed % 3]
    years = years or int(rng.integers(12, 31))
    size = int(np.exp(rng.uniform(np.log(1000), np.log(40_000))))
    for _ in range(5000):
        herd = _attempt(rng, species, years, size, severe, die_off)
        if herd and max(herd["truth"]) < size * 4:
            dropped = set(_KEYS["collars"]) - set(_KEYS[kind])
            rows = [
                {key: v for key, v in row.items() if key.removesuffix("_se") not in dropped}
                for row in herd["rows"]
            ]
            return herd | {"rows": rows}
    raise RuntimeError("no lasting herd")


def _beta(rng, mean, sd):
    mean = min(max(mean, 0.05), 0.985)
    spread = max(mean * (1 - mean) / sd**2 - 1, 2)
    return rng.beta(mean * spread, (1 - mean) * spread)


def _drift(rng, years, sd):
    """A straight trend in half the herds and a wander in the rest, with this SD end to end."""
    steps = rng.normal(0, sd / math.sqrt(years), years + 1)
    path = np.cumsum(steps) if rng.random() < 0.5 else np.linspace(0, steps.sum(), years + 1)
    return path - path.mean()


def classify(rng, visible, sample, clumping):
    weights = np.array(visible, float) / sum(visible)
    if clumping > 1.01:
        weights = rng.dirichlet(weights * (sample - clumping) / (clumping - 1))
    return rng.multinomial(sample, weights).clip(1).tolist()


def collar(rng, rate, collars):
    """An estimate and its SE."""
    alive = rng.binomial(collars, rate)
    shrunk = (alive + 1) / (collars + 2)
    return max(alive, 1) / collars, math.sqrt(shrunk * (1 - shrunk) / collars)


def _attempt(rng, species, years, size, severe, die_off):
    biology, is_pronghorn = BIOLOGY[species], species == "pronghorn"
    adult, juvenile, ratio = (rng.uniform(*biology[k][:2]) for k in ("adult", "juvenile", "ratio"))
    adult_drift, juvenile_drift = _drift(rng, years, 0.03), _drift(rng, years, 0.12)
    male_strength = 1 - rng.uniform(0, 0.15) * (rng.random() < 0.5)
    flow = rng.normal(0, 0.03) * (rng.random() < 1 / 3)
    summer, bulls = (0.98 if is_pronghorn else 1.0), (0.75 if species == "elk" else 1.0)
    old_seen = rng.lognormal(-0.03, 0.13)
    young_seen = old_seen * rng.lognormal(0, 0.08)
    clumping, harvest_bias = rng.uniform(1, 4), rng.lognormal(0, 0.06)
    counted = rng.uniform(0.15, 0.3) if rng.random() < 0.15 else rng.uniform(0.45, 0.9)
    count_cv, sampled = rng.uniform(0.08, 0.22), rng.uniform(0.06, 0.2)
    male_rate, quota = rng.uniform(0.2, 0.45), np.ones(years + 1)
    if rng.random() < 0.25:
        quota[rng.integers(3, years) :] = rng.choice([0.4, 0.6, 1.5])
    growth = (adult + juvenile * ratio / 200) * summer * (1 + flow) * (1 - 0.2 * severe)
    females = target = int(size / (1.3 + ratio / 100))
    males, yearlings = int(females * rng.uniform(0.35, 0.6)), 0.4
    surveys = set(rng.choice(years, 3, replace=False).tolist())
    rows, truth, winters, rates_by_year, seen_by_year = [], [], [], [], []
    least = size / 4 * (1 - die_off[1] if die_off else 1)
    for t in range(years + 1):
        row = {"year": 1990 + t, "objective": size}
        start_adults = (males + females) / summer
        # Managers lean on the females when the herd is above its usual size.
        female_rate = (1 - 1 / growth) + 0.15 * math.log(females / target) + rng.normal(0, 0.02)
        killed_males = rng.binomial(males, min(male_rate * quota[t] * rng.lognormal(0, 0.15), 0.8))
        killed_females = rng.binomial(females, min(max(female_rate, 0.003), 0.5))
        per_female = min(max(rng.normal(ratio, biology["ratio"][2]), 10) / 200, 1)
        if is_pronghorn:
            young = rng.binomial(2 * females, per_female)
            visible = [young, males, females]
        males, females = males - killed_males, females - killed_females
        if not is_pronghorn:
            young = rng.binomial(2 * females, per_female)
            visible = [young, males, females]
        killed_young = rng.binomial(young, 0.01)
        young -= killed_young * is_pronghorn
        truth.append(young + males + females)
        if min(males, females) < 5 or truth[-1] < least:
            return None
        kills = {"juvenile": killed_young, "male": killed_males, "female": killed_females}
        for name, kill in kills.items():
            row[f"{name}_harvest"] = round(kill / 1.1 * harvest_bias * rng.lognormal(0, 0.06))
        rows.append(row)
        visible[1] *= bulls * (yearlings * young_seen + (1 - yearlings) * old_seen)
        sample = int(min(max(sampled * sum(visible), 150), 2500))
        seen_by_year.append((visible, sample, start_adults if is_pronghorn else truth[-1]))
        if t == years:
            break
        if t in (0, years - 1) or rng.random() >= 0.1:
            counts = classify(rng, visible, sample, clumping)
            row.update(zip(("juveniles", "males", "females"), counts, strict=True))
        if rng.random() < 0.6:
            row["trend_count"] = round(truth[-1] * counted * rng.lognormal(0, count_cv))
        if t in surveys:
            estimate = seen_by_year[-1][2] * rng.lognormal(-0.005, 0.1)
            row.update(abundance=round(estimate), abundance_se=round(0.1 * estimate))
        adult_now = _beta(rng, adult + adult_drift[t], biology["adult"][2])
        juvenile_now = _beta(rng, juvenile + juvenile_drift[t], biology["juvenile"][2])
        if die_off and t == years - 1 - die_off[0]:
            adult_now, juvenile_now = adult_now * (1 - die_off[1]), juvenile_now * 0.15
            winters.append(row["year"])
        elif rng.random() < severe:
            adult_now, juvenile_now = adult_now * rng.uniform(0.85, 0.95), juvenile_now / 2
            winters.append(row["year"])
        rates_by_year.append({"juvenile": juvenile_now, "adult": adult_now})
        if rng.random() < 0.5:
            for name, collars in (("juvenile", 60), ("adult", 80)):
                found = collar(rng, rates_by_year[-1][name], collars)
                row[f"{name}_survival"], row[f"{name}_survival_se"] = found
        recruits = rng.binomial(young, juvenile_now * summer)
        young_males = rng.binomial(recruits, 0.5)
        male_survival = min(adult_now * male_strength * rng.lognormal(0, 0.03), 0.995)
        males = rng.binomial(males, male_survival * summer) + young_males
        females = rng.binomial(females, adult_now * summer) + recruits - young_males
        yearlings = young_males / max(males, 1)
        males, females = round(males * (1 + flow)), round(females * (1 + flow))
        if min(males, females) < 5:
            return None
    return {
        "species": species,
        "factor": bulls * summer,
        "rows": rows,
        "truth": truth,
        "severe_winters": winters,
        # What further surveys would have met.
        "field": {
            "survival": rates_by_year,
            "seen": seen_by_year,
            "clumping": clumping,
            "counted": counted,
            "count_cv": count_cv,
        },
    }
