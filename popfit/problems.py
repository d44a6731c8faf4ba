"""What popfit tells the user when something is wrong or doubtful."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """One finding. The message says what was found and what to do about it."""

    code: str
    message: str
    cell: str | None = None

    def __str__(self) -> str:
        return f"{self.cell}: {self.message}" if self.cell else self.message


class PopfitError(Exception):
    """A failure the user can put right; `problems` lists every cause found."""

    def __init__(self, problems: Iterable[Notice]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(code: str, message: str, cell: str | None = None) -> PopfitError:
    return PopfitError([Notice(code, message, cell)])


class Findings:
    """Collects problems while reading, so that the user gets them all at once."""

    def __init__(self) -> None:
        self._errors: dict[Notice, None] = {}
        self._warnings: dict[Notice, None] = {}

    def error(self, code: str, message: str, cell: str | None = None) -> None:
        self._errors[Notice(code, message, cell)] = None

    def warn(self, code: str, message: str, cell: str | None = None) -> None:
        self._warnings[Notice(code, message, cell)] = None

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
