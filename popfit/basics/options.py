"""What a caller may choose for one run. These win over the workbook's own settings."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from popfit.basics.office import Office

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
    agency: str = ""
    logo: Path | None = None

    def under(self, office: Office | None) -> "Outputs":
        """With the office's agency and logo, and its templates unless others were asked for."""
        if office is None:
            return self
        templates = self.templates or office.templates
        return replace(self, templates=templates, agency=office.agency, logo=office.logo)
