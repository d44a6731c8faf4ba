"""Harvest options to forecast."""

from dataclasses import dataclass

PROPOSED = "Proposed harvest"
NO_ANTLERLESS = "No antlerless harvest"
TO_OBJECTIVE = "Harvest to reach objective"
ADVISED = "Advised harvest"
BUILT_IN = (PROPOSED, NO_ANTLERLESS, TO_OBJECTIVE)


@dataclass(frozen=True)
class Take:
    """One class's harvest as a number, or as a segment harvest rate. No year means every year."""

    animal_class: int
    year: int | None = None
    harvest: float = 0.0
    rate: float = 0.0
    is_by_license: bool = False


@dataclass(frozen=True)
class Scenario:
    """Classes and years that it doesn't mention follow the proposed harvest."""

    name: str
    takes: tuple[Take, ...] = ()
    # Each winter's first year.
    severe_winters: tuple[int, ...] = ()

    @property
    def years(self) -> list[int]:
        return [take.year for take in self.takes if take.year] + [
            y + 1 for y in self.severe_winters
        ]
