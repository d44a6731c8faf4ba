"""What a caller may choose for one run. These win over the workbook's own settings."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

REPORT_FORMATS = ("html", "pdf", "docx")
DEFAULT_FORMATS = ("html", "pdf")
Years = tuple[int, ...] | Literal["auto"]


@dataclass(frozen=True)
class Choices:
    """The options that change the numbers."""

    quick: bool = False
    model: str | None = None
    juvenile_bounds: tuple[float, float] | None = None
    adult_bounds: tuple[float, float] | None = None
    vary_juvenile: Years | None = None
    vary_adult: Years | None = None
    trend_share: tuple[float, float] | None = None
    severe_winters: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Outputs:
    """The options that say what is written, and where."""

    output_dir: Path | None = None
    report: tuple[str, ...] = DEFAULT_FORMATS
    templates: Path | None = None
    charts: Path | None = None
    brief: bool = False
