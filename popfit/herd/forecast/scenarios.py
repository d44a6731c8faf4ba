"""Harvest options to forecast."""

from dataclasses import dataclass

PROPOSED = "Proposed harvest"
NO_ANTLERLESS = "No antlerless harvest"
TO_OBJECTIVE = "Harvest to reach objective"
ADVISED = "Advised harvest"
# A scenario of the user's can't have one of these names. It may be called ADVISED, and is renamed.
BUILT_IN = (PROPOSED, NO_ANTLERLESS, TO_OBJECTIVE)


@dataclass(frozen=True)
class Take:
    """One class's harvest as a number, or as a segment harvest rate. No year means every year."""

    animal_class: int
    year: int | None = None
    harvest: float = 0.0
    rate: float = 0.0
    # For a harvest given as licenses: each row's number of them, and its success.
    licenses: tuple[tuple[float, float], ...] = ()
    # The Class cell of each row of Scenarios that adds up to this, such as "Scenarios!C5".
    cells: tuple[str, ...] = ()

    @property
    def is_by_license(self) -> bool:
        return bool(self.licenses)


@dataclass(frozen=True)
class Scenario:
    """Classes and years that it doesn't mention follow the proposed harvest."""

    name: str
    takes: tuple[Take, ...] = ()
    # Each winter's first year.
    severe_winters: tuple[int, ...] = ()

    @property
    def years(self) -> list[int]:
        """The seasons that it names, and those that follow its severe winters."""
        named = [take.year for take in self.takes if take.year]
        return named + [first_year + 1 for first_year in self.severe_winters]
