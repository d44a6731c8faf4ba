"""How far an estimate can be trusted, in plain words."""

from dataclasses import dataclass, field
from typing import Literal

from popfit.basics.notices import Notice

Level = Literal["sound", "caution", "unreliable"]
LABELS: dict[Level, str] = {
    "sound": "Sound",
    "caution": "Use with caution",
    "unreliable": "Can't be trusted",
}


@dataclass(frozen=True)
class Verdict:
    """`reasons` come gravest first."""

    level: Level
    message: str
    reasons: tuple[str, ...] = ()
    data_that_would_help: str | None = None

    @property
    def label(self) -> str:
        return LABELS[self.level]


@dataclass(frozen=True)
class Judged:
    """The result of a method that gives an estimate with any cautions, or says why it has none."""

    selected: str | None
    obstacle: Notice | None
    cautions: tuple[Notice, ...]
    # The first caution is so serious that the estimate, though given, can't be trusted.
    is_grave: bool = field(default=False, kw_only=True)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return (self.obstacle,) if self.obstacle else self.cautions

    @property
    def verdict(self) -> Verdict:
        reasons = tuple(map(str, self.warnings))
        if self.obstacle:
            return Verdict("unreliable", "These data can't support an estimate.", reasons)
        if self.is_grave:
            return Verdict("unreliable", "This estimate can't be trusted.", reasons)
        if self.cautions:
            return Verdict("caution", "Use this estimate with caution.", reasons)
        return Verdict("sound", "The estimate looks sound.")
