"""Turns an office's export into one workbook a herd."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from popfit.basics.file_names import distinct_stems, folded
from popfit.basics.notices import Notice, PopfitError, problems_of
from popfit.basics.options import Choices
from popfit.basics.wording import squeezed
from popfit.importing.filling import BlankHerd
from popfit.importing.herds import Export, ExportedHerd
from popfit.jobs.new import write_new_file
from popfit.jobs.reading import read_inputs
from popfit.xlsx.book import Book
from popfit.xlsx.package import Package


@dataclass(frozen=True)
class Imported:
    """`problems` kept the workbook from being written, and `obstacles` keep it from being run."""

    herd: ExportedHerd
    path: Path
    was_there: bool = False
    problems: tuple[Notice, ...] = ()
    obstacles: tuple[Notice, ...] = ()
    warnings: tuple[Notice, ...] = ()

    @property
    def is_written(self) -> bool:
        return not (self.was_there or self.problems)


def write_workbooks(
    export: Export, folder: Path, settings: Mapping[str, object]
) -> Iterator[Imported]:
    """`settings` go on each Settings tab. A herd that fails costs only itself."""
    blank_for = cache(lambda species: BlankHerd(species, settings))
    there = {folded(path.name): path for path in folder.glob("*")}
    is_mixed = len({squeezed(herd.species) for herd in export.herds if herd.species}) > 1
    names = [f"{herd.name} {herd.species}" if is_mixed else herd.name for herd in export.herds]
    for herd, stem in zip(export.herds, distinct_stems(names), strict=True):
        # By way of bytes, for a scheduler on Linux whose locale can't spell every letter.
        path = folder / os.fsdecode(f"{stem}.xlsx".encode())
        if herd.problems:
            yield Imported(herd, path, problems=herd.problems)
        elif folded(path.name) in there:
            yield Imported(herd, there[folded(path.name)], was_there=True)
        else:
            try:
                content = blank_for(herd.species).filled_with(herd)
                imported = _read_back(herd, path, content)
                write_new_file(path, content)
            except Exception as error:
                imported = Imported(herd, path, problems=problems_of(error))
            yield imported


def _read_back(herd: ExportedHerd, path: Path, content: bytes) -> Imported:
    try:
        inputs = read_inputs(Book(Package(content)), Choices())
    except PopfitError as error:
        return Imported(herd, path, obstacles=error.problems)
    return Imported(herd, path, warnings=inputs.warnings)
