"""Finds the copies of a workbook that earlier runs wrote, where its record may have been left."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import click

from popfit.basics.digest import digest
from popfit.basics.files import BACKUP_FOLDER, SIDE_COPY, side_copies, write_atomically
from popfit.basics.notices import PopfitError
from popfit.jobs.batch.plan import LEDGER_FOLDER, RESULTS_FOLDER, ROLL_UP
from popfit.jobs.safekeeping.backups import KEPT
from popfit.jobs.safekeeping.saving import WORKBOOKS
from popfit.jobs.safekeeping.stale import STALE

_MARKS = re.compile(rf"({re.escape(SIDE_COPY)}|{re.escape(STALE)})+(?=\.\w+$)")
_FOLDERS_REMEMBERED = 3


@dataclass(frozen=True)
class EarlierCopy:
    """An orphan has the name of no workbook, so it may be from before a renaming or a move.

    A copy `is_afar` if it lies in an output folder that this run writes no workbook to.
    """

    path: Path
    is_orphan: bool = False
    is_afar: bool = False


def earlier_copies(
    workbook: Path, folder: Path | None, in_place: bool, any_name: bool = False
) -> list[EarlierCopy]:
    """`folder` is this run's output folder. With `any_name`, every other copy is an orphan."""
    workbook = full_path(workbook)
    found = [EarlierCopy(copy) for copy in side_copies(workbook)]
    beside = _workbooks_in(workbook.parent)
    found += [
        EarlierCopy(workbook.with_name(name), is_orphan=True)
        for name in beside
        if _original(name) not in beside and _original(name) != _original(workbook.name)
    ]
    own = folder.resolve() if folder else None
    for place in dict.fromkeys([own, *_other_folders(workbook)]):
        if place and place != workbook.parent:
            found += _copies_in(place, workbook, in_place or place != own, any_name)
    once: dict[Path, EarlierCopy] = {}
    for copy in found:
        once.setdefault(copy.path, copy)
    return [copy for path, copy in once.items() if path != workbook]


def _copies_in(place: Path, workbook: Path, is_afar: bool, any_name: bool) -> Iterator[EarlierCopy]:
    """A batch's results mirror its folders, so a workbook may have moved from any of them."""
    inputs, results = _batch_around(workbook.parent, place)
    for top, folders, files in os.walk(results or place):
        here = Path(top)
        is_backups = here.name == BACKUP_FOLDER
        folders[:] = [name for name in folders if results or name == BACKUP_FOLDER]
        names = [name for name in files if _is_workbook(name) and (KEPT in name or not is_backups)]
        if not names:
            continue
        mirrored = inputs / here.relative_to(results or place)
        sources = set() if any_name else set(map(_original, _workbooks_in(mirrored)))
        for name in names:
            if here == place and _original(name) == _original(workbook.name):
                yield EarlierCopy(here / name, is_afar=is_afar)
            elif _original(name) not in sources and not name.startswith(ROLL_UP):
                yield EarlierCopy(here / name, is_orphan=True, is_afar=is_afar)


def _batch_around(inputs: Path, results: Path) -> tuple[Path, Path | None]:
    """The top folders of the batch that sends `inputs` to `results`, if there is one."""
    pairs = zip((inputs, *inputs.parents), (results, *results.parents), strict=False)
    for top, top_of_results in pairs:
        if os.path.isdir(top_of_results / LEDGER_FOLDER):  # noqa: PTH112 - never raises
            return top, top_of_results
        if top.name != top_of_results.name:
            break
    return inputs, None


def _other_folders(workbook: Path) -> Iterator[Path]:
    yield from _usual_folders(workbook)
    names = set(map(_original, _workbooks_in(workbook.parent))) - {_original(workbook.name)}
    with suppress(OSError):
        for listing in _listing(workbook).parent.iterdir():
            if listing.stem not in names:  # It is this workbook's, or was before it was renamed.
                yield from _folders_in(listing)


def _usual_folders(workbook: Path) -> Iterator[Path]:
    """Where a batch of any folder above the workbook puts its results unless told otherwise."""
    for top in workbook.parents:
        if os.path.isdir(top / RESULTS_FOLDER):  # noqa: PTH112 - never raises
            yield top / RESULTS_FOLDER / workbook.parent.relative_to(top)


def remember_folder(workbook: Path, folder: Path) -> None:
    """So that a later run finds the copy there. Nothing may be written beside the workbook."""
    workbook, folder = full_path(workbook), folder.resolve()
    listing = _listing(workbook)
    known = _folders_in(listing)
    if folder not in (*known[:1], workbook.parent, *_usual_folders(workbook)):
        latest = list(dict.fromkeys([folder, *known]))[:_FOLDERS_REMEMBERED]
        with suppress(PopfitError):  # The run is good without it.
            write_atomically(listing, b"\n".join(map(os.fsencode, latest)))


def _listing(workbook: Path) -> Path:
    """The file, among the user's own application data, that lists a workbook's output folders."""
    place = digest(os.fsencode(os.path.normcase(workbook.parent)))
    settings = click.get_app_dir("popfit", roaming=False)
    return Path(settings, "output-folders", place, f"{_original(workbook.name)}.txt")


def _folders_in(listing: Path) -> list[Path]:
    with suppress(OSError, ValueError):
        return [Path(os.fsdecode(line)) for line in listing.read_bytes().splitlines()]
    return []


def full_path(file: Path) -> Path:
    """Links to folders are followed, so that one file has one path."""
    return file.parent.resolve() / file.name


def _original(name: str) -> str:
    """The workbook's name, from that of its side copy or of a copy marked as stale."""
    return os.path.normcase(_MARKS.sub("", name))


def _is_workbook(name: str) -> bool:
    return name.lower().endswith(WORKBOOKS) and not name.startswith("~$")


def _workbooks_in(folder: Path) -> list[str]:
    with suppress(OSError):
        return sorted(filter(_is_workbook, os.listdir(folder)))  # noqa: PTH208 - names are enough
    return []
