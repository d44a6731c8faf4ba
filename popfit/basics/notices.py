"""What popfit tells the user when something is wrong or doubtful."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from popfit.basics.cell_record import CellRecord
from popfit.basics.version import JSON_FORMAT

NO_INPUT_TAB = "no-input-tab"


@dataclass(frozen=True)
class Notice:
    """One finding. The message says what was found and what to do about it.

    A warning asks the user to do something about this workbook. A remark doesn't: it is true of
    nearly every herd, or concerns a model that isn't reported. The JSON's `warnings` holds both.
    """

    code: str
    message: str
    cell: str | None = None
    is_remark: bool = False

    def place(self) -> tuple[str, int, int, str]:
        """Sorts findings as the sheet reads."""
        match = re.fullmatch(r"(.*)!([A-Z]+)(\d+)", self.cell or "")
        return (match[1], int(match[3]), len(match[2]), match[2]) if match else ("", 0, 0, "")

    def __str__(self) -> str:
        return f"{self.cell}: {self.message}" if self.cell else self.message


def without_remarks(notices: Iterable[Notice]) -> list[Notice]:
    return [notice for notice in notices if not notice.is_remark]


def remarks_among(notices: Iterable[Notice]) -> list[Notice]:
    return [notice for notice in notices if notice.is_remark]


class PopfitError(Exception):
    """A failure the user can put right; `problems` lists every cause found."""

    def __init__(self, problems: Iterable[Notice], warnings: Iterable[Notice] = ()) -> None:
        self.warnings = tuple(warnings)
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(code: str, message: str, cell: str | None = None) -> PopfitError:
    return PopfitError([Notice(code, message, cell)])


def findings_json(errors: Sequence[Notice], warnings: Sequence[Notice] = ()) -> dict[str, Any]:
    return {
        "format": JSON_FORMAT,
        "errors": list(map(asdict, errors)),
        "warnings": list(map(asdict, warnings)),
    }


def problems_of(error: Exception) -> tuple[Notice, ...]:
    """Words for any failure, so that one workbook never stops the rest with a traceback."""
    if isinstance(error, PopfitError):
        return error.problems
    if os.environ.get("POPFIT_DEBUG"):
        raise error
    if isinstance(error, MemoryError):
        return (Notice("out-of-memory", "The computer ran out of memory. Close other programs."),)
    if isinstance(error, OSError):
        return (Notice("file-error", f"A file could not be used: {error}."),)
    message = f"popfit met a fault of its own ({error!r}). Please report it, with the workbook."
    return (Notice("internal-error", message),)


class Findings:
    """Collects problems while reading, so that the user gets them all at once."""

    def __init__(self) -> None:
        self._errors: dict[Notice, None] = {}
        self._warnings: dict[Notice, None] = {}
        self.cells = CellRecord()

    def error(self, code: str, message: str, cell: str | None = None) -> None:
        self._errors[Notice(code, message, cell)] = None

    def warn(self, code: str, message: str, cell: str | None = None) -> None:
        self.add(Notice(code, message, cell))

    def remark(self, code: str, message: str, cell: str | None = None) -> None:
        self.add(Notice(code, message, cell, is_remark=True))

    def add(self, notice: Notice) -> None:
        """A warning or a remark that was made elsewhere."""
        self._warnings[notice] = None

    @property
    def errors(self) -> tuple[Notice, ...]:
        return tuple(self._errors)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return tuple(self._warnings)

    def has_error_at(self, cell: str | None) -> bool:
        return any(error.cell == cell for error in self._errors)

    def stop_on_errors(self) -> None:
        if self._errors:
            raise PopfitError(self._errors)
