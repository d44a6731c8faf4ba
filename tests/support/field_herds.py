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
    herd = living_herd(seed, years, species, severe, die_off)
    return herd.record(kind) | {
        "truth": herd.truth,
        "severe_winters": herd.severe_winters,
        # What further surveys would have met.
        "field": {
            "survival": herd.survival,
            "seen": herd.seen,
            "clumping": herd.clumping,
            "counted": herd.counted,
            "count_cv": herd.count_cv,
        },
    }


def living_herd(seed, years=None, species=None, severe=1 / 12, die_off=None, biology=BIOLOGY):
    """A herd that lasted through its history, within a factor of four of its first size."""
    rng = np.random.default_rng([7, seed])
    species = species or ("deer", "elk", "pronghorn")[seed % 3]
    years = years or int(rng.integers(12, 31))
    size = int(np.exp(rng.uniform(np.log(1000), np.log(40_000))))
    for _ in range(5000):
        herd = LivingHerd(rng, species, biology[species], years, size, severe)
        if herd.lasts(rng, die_off) and max(herd.truth) < size * 4:
            return herd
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


class LivingHerd:
    """A year is `hunt`, `survey`, then `winter`. `males` and `females` are the adults now."""

    def __init__(self, rng, species, biology, years, size, severe):
        self.species, self.biology, self.years, self.size = species, biology, years, size
        self.severe, self.is_pronghorn = severe, species == "pronghorn"
        self.adult, self.juvenile, self.ratio = (
            rng.uniform(*biology[name][:2]) for name in ("adult", "juvenile", "ratio")
        )
        self.drift = np.array([_drift(rng, years, 0.03), _drift(rng, years, 0.12)]).T
        self.male_strength = 1 - rng.uniform(0, 0.15) * (rng.random() < 0.5)
        self.flow = rng.normal(0, 0.03) * (rng.random() < 1 / 3)
        self.summer = 0.98 if self.is_pronghorn else 1.0
        self.bulls = 0.75 if species == "elk" else 1.0
        self.old_seen = rng.lognormal(-0.03, 0.13)
        self.young_seen = self.old_seen * rng.lognormal(0, 0.08)
        self.clumping, self.harvest_bias = rng.uniform(1, 4), rng.lognormal(0, 0.06)
        self.counted = rng.uniform(0.15, 0.3) if rng.random() < 0.15 else rng.uniform(0.45, 0.9)
        self.count_cv, self.sampled = rng.uniform(0.08, 0.22), rng.uniform(0.06, 0.2)
        self.male_rate, self.quota = rng.uniform(0.2, 0.45), np.ones(years + 1)
        if rng.random() < 0.25:
            self.quota[rng.integers(3, years) :] = rng.choice([0.4, 0.6, 1.5])
        self.females = int(size / (1.3 + self.ratio / 100))
        self.males, self.yearlings = int(self.females * rng.uniform(0.35, 0.6)), 0.4
        self.abundance_years = set(rng.choice(years, 3, replace=False).tolist())
        self.rows, self.posthunt, self.severe_winters, self.survival, self.seen = [], [], [], [], []

    @property
    def truth(self):
        return [sum(classes) for classes in self.posthunt]

    def record(self, kind):
        """What a biologist with this kind of data would have."""
        dropped = set(_KEYS["collars"]) - set(_KEYS[kind])
        rows = [
            {key: value for key, value in row.items() if key.removesuffix("_se") not in dropped}
            for row in self.rows
        ]
        return {"species": self.species, "factor": self.bulls * self.summer, "rows": rows}

    def lasts(self, rng, die_off):
        """Lives through its history. Managers lean on the females when they are many."""
        usual_females, least = self.females, self.size / 4 * (1 - die_off[1] if die_off else 1)
        growth = (self.adult + self.juvenile * self.ratio / 200) * self.summer
        growth = growth * (1 + self.flow) * (1 - 0.2 * self.severe)
        for t in range(self.years + 1):
            excess = math.log(self.females / usual_females)
            female_rate = (1 - 1 / growth) + 0.15 * excess + rng.normal(0, 0.02)
            male_rate = min(self.male_rate * self.quota[t] * rng.lognormal(0, 0.15), 0.8)
            males = rng.binomial(self.males, male_rate)
            self.hunt(rng, males, rng.binomial(self.females, min(max(female_rate, 0.003), 0.5)))
            if min(self.males, self.females) < 5 or sum(self.posthunt[-1]) < least:
                return False
            self.report_harvest(rng)
            if t < self.years:
                is_classified = t in (0, self.years - 1) or rng.random() >= 0.1
                self.survey(rng, is_classified, t in self.abundance_years)
                is_die_off = die_off and t == self.years - 1 - die_off[0]
                self.winter(rng, self.drift[t], die_off[1] if is_die_off else 0)
                if min(self.males, self.females) < 5:
                    return False
        return True

    def take_back_hunt(self):
        """Back to before the last season, which has not been surveyed."""
        self.males, self.females = self.males + self.kill[1], self.females + self.kill[2]
        del self.rows[-1], self.posthunt[-1], self.seen[-1]

    def hunt(self, rng, males, females, juveniles=None):
        """Kills this many. Of the juveniles, 1% unless a number is given, and at most 40%."""
        start_adults = (self.males + self.females) / self.summer
        per_female = min(max(rng.normal(self.ratio, self.biology["ratio"][2]), 10) / 200, 1)
        prehunt = [self.males, self.females]
        self.males, self.females = self.males - males, self.females - females
        adults = prehunt if self.is_pronghorn else [self.males, self.females]
        young = rng.binomial(2 * adults[1], per_female)
        usual = rng.binomial(young, 0.01)
        juveniles = usual if juveniles is None else min(juveniles, int(0.4 * young))
        # A posthunt ratio already reflects the usual kill of juveniles.
        self.young = young - juveniles + (0 if self.is_pronghorn else usual)
        self.kill = juveniles, males, females
        self.posthunt.append((self.young, self.males, self.females))
        males_seen = self.yearlings * self.young_seen + (1 - self.yearlings) * self.old_seen
        young = young if self.is_pronghorn else self.young
        visible = [young, adults[0] * (self.bulls * males_seen), adults[1]]
        sample = int(min(max(self.sampled * sum(visible), 150), 2500))
        countable = start_adults if self.is_pronghorn else sum(self.posthunt[-1])
        self.seen.append((visible, sample, countable))

    def report_harvest(self, rng):
        row = {"year": 1990 + len(self.rows), "objective": self.size}
        for name, kill in zip(("juvenile", "male", "female"), self.kill, strict=True):
            row[f"{name}_harvest"] = round(kill / 1.1 * self.harvest_bias * rng.lognormal(0, 0.06))
        self.rows.append(row)

    def survey(self, rng, is_classified, has_abundance):
        row, (visible, sample, countable) = self.rows[-1], self.seen[-1]
        if is_classified:
            counts = classify(rng, visible, sample, self.clumping)
            row.update(zip(("juveniles", "males", "females"), counts, strict=True))
        if rng.random() < 0.6:
            count = sum(self.posthunt[-1]) * self.counted * rng.lognormal(0, self.count_cv)
            row["trend_count"] = round(count)
        if has_abundance:
            estimate = countable * rng.lognormal(-0.005, 0.1)
            row.update(abundance=round(estimate), abundance_se=round(0.1 * estimate))

    def winter(self, rng, drift, die_off=0):
        """`drift` is added to the mean adult and juvenile survival."""
        row = self.rows[-1]
        adult = _beta(rng, self.adult + drift[0], self.biology["adult"][2])
        juvenile = _beta(rng, self.juvenile + drift[1], self.biology["juvenile"][2])
        if die_off:
            adult, juvenile = adult * (1 - die_off), juvenile * 0.15
            self.severe_winters.append(row["year"])
        elif rng.random() < self.severe:
            adult, juvenile = adult * rng.uniform(0.85, 0.95), juvenile / 2
            self.severe_winters.append(row["year"])
        self.survival.append({"juvenile": juvenile, "adult": adult})
        if rng.random() < 0.5:
            for name, collars in (("juvenile", 60), ("adult", 80)):
                found = collar(rng, self.survival[-1][name], collars)
                row[f"{name}_survival"], row[f"{name}_survival_se"] = found
        recruits = rng.binomial(self.young, juvenile * self.summer)
        young_males = rng.binomial(recruits, 0.5)
        male_survival = min(adult * self.male_strength * rng.lognormal(0, 0.03), 0.995)
        males = rng.binomial(self.males, male_survival * self.summer) + young_males
        females = rng.binomial(self.females, adult * self.summer) + recruits - young_males
        self.yearlings = young_males / max(males, 1)
        self.males, self.females = round(males * (1 + self.flow)), round(females * (1 + self.flow))
