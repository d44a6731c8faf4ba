"""Which workbooks a batch runs, and where each one's results go."""

import hashlib
import os
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from popfit.basics.files import BACKUP_FOLDER, side_copies, side_copy
from popfit.basics.options import Choices, Outputs
from popfit.basics.retrying import patiently
from popfit.basics.version import __version__

RESULTS_FOLDER, LEDGER_FOLDER, ROLL_UP = "popfit-results", ".popfit-batch", "popfit-roll-up"
# An .xls can't be read, but a herd that silently drops out of the roll-up would be worse.
_ENDINGS = (".xlsx", ".xlsm", ".xls")


@dataclass(frozen=True)
class Task:
    """`name` is the workbook's path from the top of the tree; `stem` names its reports.

    `recipe` is a hash of everything but the workbook that shapes its results.
    """

    name: str
    path: Path
    stem: str
    choices: Choices
    outputs: Outputs
    in_place: bool
    recipe: str = ""


@dataclass(frozen=True)
class Plan:
    folder: Path
    results: Path
    choices: Choices
    outputs: Outputs
    in_place: bool

    @classmethod
    def of(cls, folder: Path, choices: Choices, outputs: Outputs, in_place: bool) -> "Plan":
        results = outputs.output_dir or folder / RESULTS_FOLDER
        return cls(folder.resolve(), results.resolve(), choices, outputs, in_place)

    @property
    def would_write_among_inputs(self) -> bool:
        inside = self.folder.is_relative_to(self.results)
        return inside and (self.folder / self.folder.relative_to(self.results)).exists()

    @cached_property
    def recipe(self) -> str:
        """A hash of everything but the workbook that shapes its results."""
        outputs = self.outputs
        charts = outputs.charts and outputs.charts.resolve()
        asked = replace(outputs, output_dir=None, templates=None, charts=charts)
        hashed = hashlib.sha256(repr((__version__, self.choices, asked, self.in_place)).encode())
        for file in sorted(outputs.templates.glob("*")) if outputs.templates else ():
            if file.is_file():
                hashed.update(os.fsencode(file.name) + file.read_bytes())
        return hashed.hexdigest()

    def survey(self) -> tuple[list[Task], list[OSError]]:
        """The workbooks, and the errors of folders that could not be listed."""
        tasks: list[Task] = []
        errors: list[OSError] = []
        for top, folders, files in os.walk(self.folder, onerror=errors.append):
            folders[:] = sorted(name for name in folders if self._is_input_folder(Path(top, name)))
            paths = [Path(top, name) for name in sorted(files) if _is_workbook(Path(name))]
            copies = set(map(side_copy, paths))  # Each goes with its original's task.
            paths = [path for path in paths if path not in copies]
            stems = Counter(path.stem.casefold() for path in paths)
            stems[ROLL_UP] += 1
            tasks += [self._task(path, stems[path.stem.casefold()] > 1) for path in paths]
        return tasks, errors

    def _is_input_folder(self, folder: Path) -> bool:
        if folder.name in (BACKUP_FOLDER, RESULTS_FOLDER) or folder.name.startswith("."):
            return False
        return folder != self.results and not os.path.isdir(folder / LEDGER_FOLDER)  # noqa: PTH112 - never raises

    def _task(self, path: Path, shares_stem: bool) -> Task:
        name, charts = path.relative_to(self.folder), self.outputs.charts
        outputs = replace(
            self.outputs,
            output_dir=self.results / name.parent,
            charts=charts and charts.resolve() / name.parent,
        )
        return Task(
            name.as_posix(),
            path,
            path.name if shares_stem else path.stem,
            self.choices,
            outputs,
            self.in_place,
            self.recipe,
        )


def _is_workbook(name: Path) -> bool:
    return name.suffix.lower() in _ENDINGS and not name.name.startswith(("~$", "."))


def file_hashes(workbook: Path) -> dict[Path, str]:
    """Of the workbook and its side copies; empty for one that can't be read."""
    return {path: _content_hash(path) for path in (workbook, *side_copies(workbook))}


def joined(hashes: Mapping[Path, str]) -> str:
    return " ".join(hashes.values())


def _content_hash(path: Path) -> str:
    def read() -> str:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    with suppress(OSError):
        if path.is_file():
            return patiently(read)
    return ""
