"""The office workbook: where to find it, and what it says about reports."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

OFFICE_FILE = "popfit-office.xlsx"


@dataclass(frozen=True)
class Office:
    """Its paths are absolute."""

    path: Path
    agency: str = ""
    logo: Path | None = None
    templates: Path | None = None

    @property
    def name(self) -> str:
        """With its folder, to tell it from the office workbooks of other folders."""
        return f"{self.path.parent.name}/{self.path.name}".lstrip("/")


def is_office_file(path: Path) -> bool:
    return path.name.casefold() == OFFICE_FILE


def office_file_for(folder: Path) -> Path | None:
    """The nearest office workbook, in this folder or one above it. The folder needn't exist."""
    start = Path(os.path.realpath(folder))
    for each in (start, *start.parents):
        if os.path.isfile(each / OFFICE_FILE):  # noqa: PTH113 - never raises
            return each / OFFICE_FILE
        # A name typed in other letter case on Windows must count on a Linux server too.
        with suppress(OSError):
            if found := sorted(filter(is_office_file, each.iterdir())):
                return found[0]
    return None
