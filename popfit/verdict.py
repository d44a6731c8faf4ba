"""How far an estimate can be trusted, in plain words."""

from dataclasses import dataclass
from typing import Literal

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
