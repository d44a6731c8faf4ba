"""The herd models written out plainly, as an independent judge. Shares no code with popfit."""

import math

import numpy as np
from scipy.optimize import minimize

BOUNDS = {"deer": ((0.4, 0.9), (0.7, 0.95)), "elk": ((0.5, 0.95), (0.8, 0.98))}
BOUNDS["pronghorn"] = BOUNDS["deer"]
MODELS = ("CJ,CA", "SCJ,SCA", "TSJ,CA", "TSJ,CA,MSC")


class Reference:
    def __init__(self, herd, bounds=None):
        self.species, self.factor = herd["species"], herd["factor"]
        self.bounds = bounds or BOUNDS[self.species]
        rows = [dict(row) for row in herd["rows"]]
        for row in rows:
            if row.get("females"):
                row["juvenile_ratio"] = 100 * row["juveniles"] / row["females"]
                row["male_ratio"] = ratio = 100 * row["males"] / row["females"]
                sample = row["males"] + row["females"]
                row["male_ratio_se"] = (ratio + 100) / 10 * math.sqrt(ratio / sample)
        fitted = ("male_ratio", "juvenile_survival", "adult_survival", "abundance")
        last = max(t for t, row in enumerate(rows) if any(key in row for key in fitted))
        self.rows = rows[: last + 1]
        known = [(t, r["juvenile_ratio"]) for t, r in enumerate(rows) if "juvenile_ratio" in r]
        for t, row in enumerate(self.rows):
            donors = [v for s, v in known if s < t][-5:] or [v for _, v in known][:5]
            row.setdefault("juvenile_ratio", sum(donors) / len(donors))
            row["kill"] = [
                1.1 * row.get(f"{name}_harvest", 0) for name in ("juvenile", "male", "female")
            ]
        self.generic = 12 * np.mean([row.get("male_harvest", 0) for row in self.rows[:5]])

    def run(self, males, females, sj, sa, coefficient=1.0):
        """L and the posthunt (juveniles, males, females) of each year. Takes scalars or arrays."""
        total, posthunt = 0.0, []
        for t, row in enumerate(self.rows):
            kill_j, kill_m, kill_f = row["kill"]
            if self.species == "pronghorn":
                if t:
                    males, females = males * self.factor, females * self.factor
                ratio, abundance = 100 * males / females, (males + females) / self.factor
                young = females * row["juvenile_ratio"] / 100 - kill_j
                males, females = males - kill_m, females - kill_f
            else:
                if t:
                    males, females = males - kill_m, females - kill_f
                young = females * row["juvenile_ratio"] / 100
                ratio, abundance = 100 * males / females, young + males + females
            posthunt.append((young, males, females))
            modelled = {
                "male_ratio": ratio,
                "juvenile_survival": sj[t],
                "adult_survival": sa[t],
                "abundance": abundance,
            }
            for key, value in modelled.items():
                if key in row:
                    seen = self.factor if key == "male_ratio" and self.species == "elk" else 1
                    total = total + ((row[key] / seen - value) / row[f"{key}_se"]) ** 2
            males = males * sa[t] * coefficient + young * sj[t] / 2
            females = females * sa[t] + young * sj[t] / 2
        return total, posthunt

    def layout(self, model):
        """Bounds of (Sj, Sa, c, yearly rates...), and the index of each year's Sj and Sa."""
        bounds = [*self.bounds, (0.5, 1.0) if model.endswith("MSC") else (1.0, 1.0)]
        index = [[0] * len(self.rows), [1] * len(self.rows)]
        for which, key in enumerate(("juvenile_survival", "adult_survival")):
            for t, row in enumerate(self.rows):
                if (model == "SCJ,SCA" and key in row) or (model[0] == "T" and which == 0):
                    index[which][t] = len(bounds)
                    bounds.append(self.bounds[which])
        return bounds, index

    def slow_search(self, model, starts=30, seed=0):
        """The lowest feasible L from many SLSQP runs with central-difference gradients."""
        rng = np.random.default_rng(seed)
        rate_bounds, index = self.layout(model)
        top = math.log(1000 * self.generic)
        low, high = np.array([*rate_bounds, (0, top), (0, top)]).T

        def evaluate(x):
            sj, sa = x[index[0]], x[index[1]]
            total, posthunt = self.run(np.exp(x[-2]), np.exp(x[-1]), sj, sa, x[2])
            return total, np.array(posthunt).reshape(3 * len(self.rows), -1)

        cache = {}

        def with_slopes(x):
            if x.tobytes() not in cache:
                steps = 1e-6 * np.eye(len(x))
                total, classes = evaluate(x[:, None] + np.hstack([0 * x[:, None], steps, -steps]))
                table = np.vstack([np.log1p(total), np.arcsinh(classes / self.generic * 10)])
                slopes = (table[:, 1 : len(x) + 1] - table[:, len(x) + 1 :]) / 2e-6
                cache.clear()
                cache[x.tobytes()] = table[:, 0], slopes
            return cache[x.tobytes()]

        draws = rng.uniform(low, high, (200 * starts, len(low))).T
        draws[-1] = math.log(self.generic) + rng.uniform(-2.5, 4, draws.shape[1])
        draws[-2] = draws[-1] + rng.uniform(-2.5, 0, draws.shape[1])
        best = math.inf
        with np.errstate(all="ignore"):
            total, classes = evaluate(draws)
            feasible = np.flatnonzero((classes > 0).all(axis=0))
            picks = [
                *feasible[np.argsort(total[feasible])][: starts // 2],
                *feasible[: starts // 2],
            ]
            for pick in picks:
                x = draws[:, pick]
                for _ in range(2):
                    x = minimize(
                        lambda x: with_slopes(x)[0][0],
                        x,
                        jac=lambda x: with_slopes(x)[1][0].copy(),
                        method="SLSQP",
                        bounds=list(zip(low, high, strict=True)),
                        constraints={
                            "type": "ineq",
                            "fun": lambda x: with_slopes(x)[0][1:] - 1e-8,
                            "jac": lambda x: with_slopes(x)[1][1:].copy(),
                        },
                        options={"maxiter": 400, "ftol": 1e-11},
                    ).x
                    found, classes = evaluate(x[:, None])
                    if (classes > 0).all():
                        best = min(best, float(found[0]))
        return best
