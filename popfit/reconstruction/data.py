"""Age-at-harvest data, and the models that can be fitted to them."""

from dataclasses import dataclass

import numpy as np

from popfit.stats import Floats, Ints

# Juveniles come first. Each juvenile class grows into the adult class in the same place.
AGES = ("juveniles", "adults")
AGES_AND_SEXES = ("juvenile males", "juvenile females", "adult males", "adult females")


@dataclass(frozen=True)
class HarvestData:
    """`aged` is class x year; `tagged` and `recovered` are (juveniles, adults, unaged) x year."""

    years: Ints
    effort: Floats
    harvest: Floats
    aged: Floats
    tagged: Floats
    recovered: Floats
    index: Floats
    # 1 for each class that the index counts.
    indexed: Floats
    # By class; NaN where survival is estimated.
    fixed_survival: Floats
    reported_model: str | None = None

    @property
    def classes(self) -> tuple[str, ...]:
        return AGES if len(self.aged) == len(AGES) else AGES_AND_SEXES

    @property
    def has_telemetry(self) -> bool:
        return bool(self.tagged.any())

    @property
    def has_index(self) -> bool:
        return not np.isnan(self.index).all()


@dataclass(frozen=True)
class Model:
    """Classes with the same number share a vulnerability or a survival rate."""

    name: str
    vulnerability: tuple[int, ...]
    survival: tuple[int, ...]


MODELS = {
    AGES: (
        Model("1c1S", (0, 0), (0, 0)),
        Model("1c2S", (0, 0), (0, 1)),
        Model("2c1S", (0, 1), (0, 0)),
        Model("2c2S", (0, 1), (0, 1)),
    ),
    AGES_AND_SEXES: (
        Model("1c1S", (0, 0, 0, 0), (0, 0, 0, 0)),
        Model("1cMsFs", (0, 0, 0, 0), (0, 1, 0, 1)),
        Model("1cJsAs", (0, 0, 0, 0), (0, 0, 1, 1)),
        Model("1c4S", (0, 0, 0, 0), (0, 1, 2, 3)),
    ),
}
