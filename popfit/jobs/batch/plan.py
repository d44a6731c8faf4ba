"""Which workbooks a batch runs, and where each one's results go."""

import hashlib
import os
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from popfit.basics.files import BACKUP_FOLDER, SIDE_COPY
from popfit.basics.options import Choices, Outputs
from popfit.basics.version import __version__

RESULTS_FOLDER, LEDGER_FOLDER, ROLL_UP = "popfit-results", ".popfit-batch", "popfit-roll-up"
# An .xls can't be read, but a herd that silently drops out of the roll-up would be worse.
_ENDINGS = (".xlsx", ".xlsm", ".xls")


@dataclass(frozen=True)
class Task:
    """`name` is the workbook's path from the top of the tree; `stem` names its reports."""

    name: str
    path: Path
    stem: str
    choices: Choices
    outputs: Outputs
    in_place: bool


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
        hashed = hashlib.sha256(
            repr((__version__, self.choices, outputs.report, charts, self.in_place)).encode()
        )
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
        )


def _is_workbook(name: Path) -> bool:
    is_aside = name.name.startswith(("~$", ".")) or name.stem.endswith(SIDE_COPY)
    return name.suffix.lower() in _ENDINGS and not is_aside
