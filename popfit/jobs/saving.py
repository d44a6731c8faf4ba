"""Saves a workbook or report over an older one, with a backup, or not at all."""

import datetime
import glob
import re
from contextlib import suppress
from pathlib import Path

from popfit.basics.files import (
    BACKUP_FOLDER,
    SIDE_COPY,
    cannot_write,
    remove_leftovers,
    write_atomically,
)
from popfit.basics.notices import refusal
from popfit.workbook.package import is_as_popfit_wrote_it

_BACKUPS_KEPT = 5


def side_copy(path: Path) -> Path:
    return path.with_name(f"{path.stem}{SIDE_COPY}{path.suffix}")


def save_in_place(path: Path, content: bytes, as_read: bytes) -> None:
    def unchanged() -> None:
        _refuse_if_open(path)
        if not path.exists() or path.read_bytes() != as_read:
            message = f"{path.name} changed during the run, so it was left as it is. Run again."
            raise refusal("changed", message)

    def last_steps() -> None:
        unchanged()
        _back_up(path, as_read)
        unchanged()

    _refuse_if_open(path)
    # Through a link, so that the link stays one.
    write_atomically(path.resolve(), content, last_steps)
    _drop_old_backups(path)


def save_copy(path: Path, content: bytes) -> None:
    """An earlier copy is backed up if anyone has saved it since popfit did."""

    def last_steps() -> None:
        _refuse_if_open(path)
        if path.is_file() and not is_as_popfit_wrote_it(path):
            _back_up(path, path.read_bytes())

    write_atomically(path, content, last_steps)
    _drop_old_backups(path)


def save_report(path: Path, content: bytes) -> None:
    """A file of that name that popfit didn't make is backed up."""

    def last_steps() -> None:
        if path.is_file() and b"popfit" not in (old := path.read_bytes()):
            _back_up(path, old)

    write_atomically(path, content, last_steps)


def _refuse_if_open(path: Path) -> None:
    for each in {path, path.resolve()}:
        for name, program in ((f"~${each.name}", "Excel"), (f".~lock.{each.name}#", "LibreOffice")):
            with suppress(OSError):  # The lock's name may be too long to exist.
                if each.with_name(name).exists():
                    raise refusal(
                        "locked",
                        f"{path.name} is open in {program}, so it was left as it was. Close it and "
                        f"run again. If it is closed, delete the hidden file {name} beside it.",
                    )


def _back_up(path: Path, content: bytes) -> None:
    folder = path.parent / BACKUP_FOLDER
    moment = f"{datetime.datetime.now(datetime.UTC):%Y%m%d-%H%M%S-%f}"
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise cannot_write(folder, error) from error
    remove_leftovers(folder, f"{glob.escape(path.stem)}.[0-9]*")
    write_atomically(folder / f"{path.stem}.{moment}{path.suffix}", content)


def _drop_old_backups(path: Path) -> None:
    pattern = re.compile(
        rf"{re.escape(path.stem)}\.\d{{8}}-\d{{6}}-\d{{6}}{re.escape(path.suffix)}"
    )
    with suppress(OSError):
        folder = path.parent / BACKUP_FOLDER
        backups = sorted(file for file in folder.iterdir() if pattern.fullmatch(file.name))
        for old in backups[:-_BACKUPS_KEPT]:
            old.unlink()
