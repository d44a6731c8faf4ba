"""One row of the list of checks."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """`message` states what was found, pass or fail. A `serious` failure decides the verdict."""

    name: str
    title: str
    passed: bool
    statistic: float
    threshold: str
    message: str
    advice: str
    serious: bool = False

    @property
    def outcome(self) -> str:
        return "Pass" if self.passed else "Fail"
