"""What a job wrote, and what it could not."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from popfit.basics.notices import Notice, PopfitError


@dataclass
class Written:
    """A file that can't be written is one of the `problems`, and the others are still written."""

    files: list[Path] = field(default_factory=list)
    notes: list[Notice] = field(default_factory=list)
    problems: list[Notice] = field(default_factory=list)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        try:
            yield
        except PopfitError as error:
            self.problems += error.problems
