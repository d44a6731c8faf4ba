"""Simulated herds with a known truth. Shares no code with popfit.

A herd is a plain dict: species, assumptions and one dict a year.
"""

import math

import numpy as np

# The range of herd means, then the yearly SD. The ranges are the user guide's usual ones.
BIOLOGY = {
    "deer": {"adult": (0.76, 0.91, 0.03), "juvenile": (0.45, 0.85, 0.12), "ratio": (55, 85, 8)},
    "pronghorn": {
        "adult": (0.76, 0.91, 0.03),
        "juvenile": (0.45, 0.85, 0.12),
        "ratio": (55, 90, 9),
    },
    "elk": {"adult": (0.86, 0.97, 0.02), "juvenile": (0.74, 0.95, 0.07), "ratio": (32, 55, 5)},
}
FLAWS = ("immigration", "biased classification", "survival trend", "outside priors", "weak males")


def simulate(seed, species="deer", years=20, rich=False, size=8000, flaw=None, gaps=0.1):
    """`rich` adds collars and three abundance estimates. The last row is next season's harvest."""
    for attempt in range(1000):
        rng = np.random.default_rng([seed, attempt])
        herd = _attempt(rng, species, years, rich, size, flaw, gaps)
        if herd and min(herd["truth"]) > size / 4 and max(herd["truth"]) < size * 4:
            return herd
    raise RuntimeError("no lasting herd")


def _beta(rng, mean, sd):
    mean = min(max(mean, 0.05), 0.985)
    spread = max(mean * (1 - mean) / sd**2 - 1, 2)
    return rng.beta(mean * spread, (1 - mean) * spread)


def _attempt(rng, species, years, rich, size, flaw, gaps):
    biology = BIOLOGY[species]
    adult, juvenile, ratio = (rng.uniform(*biology[k][:2]) for k in ("adult", "juvenile", "ratio"))
    if flaw == "outside priors":
        elk = species == "elk"
        adult = rng.uniform(0.93, 0.97) if elk else rng.uniform(0.90, 0.95)
        juvenile = rng.uniform(0.40, 0.60) if elk else rng.uniform(0.22, 0.38)
    summer = 0.98 if species == "pronghorn" else 1.0
    seen = 0.75 if species == "elk" else 1.0
    male_rate = rng.uniform(0.2, 0.45)
    growth = (adult + juvenile * ratio / 200) * summer
    females = int(size / (1.3 + ratio / 100))
    males = int(females * rng.uniform(0.35, 0.6))
    target = females
    surveys = set(rng.choice(years, 3, replace=False).tolist()) if rich else set()
    rows, truth = [], []
    for t in range(years + 1):
        row = {"year": 1990 + t, "objective": size}
        start_adults = (males + females) / summer
        # Managers lean on the females when the herd is above its usual size.
        female_rate = (1 - 1 / growth) + 0.15 * math.log(females / target) + rng.normal(0, 0.02)
        rates = (0.01, male_rate * rng.lognormal(0, 0.15), max(female_rate, 0.003))
        yearly_ratio = max(rng.normal(ratio, biology["ratio"][2]), 10) / 100
        killed_males = rng.binomial(males, min(rates[1], 0.8))
        killed_females = rng.binomial(females, min(rates[2], 0.5))
        if species == "pronghorn":
            young = rng.binomial(2 * females, min(yearly_ratio / 2, 1))
            visible = (young, males, females)
            killed_young = rng.binomial(young, rates[0])
            young -= killed_young
        males, females = males - killed_males, females - killed_females
        if species != "pronghorn":
            young = rng.binomial(2 * females, min(yearly_ratio / 2, 1))
            visible = (young, males * seen, females)
            killed_young = rng.binomial(young, rates[0])
        if min(males, females) < 5:
            return None
        truth.append(young + males + females)
        kills = {"juvenile": killed_young, "male": killed_males, "female": killed_females}
        for name, kill in kills.items():
            row[f"{name}_harvest"] = round(kill / 1.1 * rng.lognormal(0, 0.05))
        rows.append(row)
        if t == years:
            break
        if t in (0, years - 1) or rng.random() >= gaps:
            weights = np.array(visible, float)
            weights[1] *= 0.7 if flaw == "biased classification" else 1
            sample = int(min(max(0.15 * sum(visible), 150), 2500))
            counts = rng.multinomial(sample, weights / weights.sum()).clip(1).tolist()
            row.update(zip(("juveniles", "males", "females"), counts, strict=True))
        drift = (0.5 - t / years) if flaw == "survival trend" else 0
        adult_now = _beta(rng, adult + 0.08 * drift, biology["adult"][2])
        juvenile_now = _beta(rng, juvenile + 0.25 * drift, biology["juvenile"][2])
        if rich and rng.random() < 0.5:
            for name, rate, collars in (("juvenile", juvenile_now, 60), ("adult", adult_now, 80)):
                alive = rng.binomial(collars, rate)
                shrunk = (alive + 1) / (collars + 2)
                row[f"{name}_survival"] = max(alive, 1) / collars
                row[f"{name}_survival_se"] = math.sqrt(shrunk * (1 - shrunk) / collars)
        if t in surveys:
            estimate = (start_adults if species == "pronghorn" else truth[-1]) * rng.lognormal(
                -0.005, 0.1
            )
            row.update(abundance=round(estimate), abundance_se=round(0.1 * estimate))
        recruits = rng.binomial(young, juvenile_now * summer)
        young_males = rng.binomial(recruits, 0.5)
        male_survival = adult_now * (0.88 if flaw == "weak males" else 1)
        males = rng.binomial(males, male_survival * summer) + young_males
        females = rng.binomial(females, adult_now * summer) + recruits - young_males
        if flaw == "immigration":
            males, females = (
                males + rng.poisson(0.02 * target),
                females + rng.poisson(0.04 * target),
            )
    factor = {"elk": seen, "pronghorn": summer}.get(species, 1.0)
    return {"species": species, "factor": factor, "rows": rows, "truth": truth}
