"""What a caller may choose for one run. These win over the workbook's own settings."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from popfit.basics.office import Office

REPORT_FORMATS = ("html", "pdf", "docx")
DEFAULT_FORMATS = ("html", "pdf")


class Dropdown(NamedTuple):
    """Summary's choice of model: what it shows, popfit's hidden memory of it, and its cell."""

    text: str
    memory: str
    address: str


@dataclass(frozen=True)
class Choices:
    """The options that change the numbers."""

    quick: bool = False
    model: str | None = None
    # The key and value of each herd setting that was given as an option.
    settings: tuple[tuple[str, object], ...] = ()
    # From an output copy in which a model was picked. It stands in for the workbook's own.
    dropdown: Dropdown | None = None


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
