"""Saves a workbook or report over an older one, with a backup, or not at all."""

import io
import os
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from popfit.basics.files import write_atomically
from popfit.basics.notices import refusal
from popfit.basics.options import REPORT_FORMATS
from popfit.basics.retrying import LOCKED
from popfit.jobs.safekeeping.backups import back_up, drop_old_backups
from popfit.report.recognising import SavedReport
from popfit.xlsx.package import is_as_popfit_wrote_it

WORKBOOKS = (".xlsx", ".xlsm")


def save_in_place(path: Path, content: bytes, as_read: bytes) -> None:
    back_up_once = cache(back_up)

    def unchanged() -> None:
        refuse_if_open(path)
        if not path.exists() or path.read_bytes() != as_read:
            message = f"{path.name} changed during the run, so it was left as it is. Run again."
            raise refusal("changed", message)

    def last_steps() -> None:
        unchanged()
        back_up_once(path, as_read)
        unchanged()

    # Through a link, so that the link stays one.
    write_atomically(path.resolve() if path.is_symlink() else path, content, last_steps)
    drop_old_backups(path)


def save_copy(path: Path, content: bytes) -> Path | None:
    """Returns the backup of an earlier copy, which is made if anyone has saved or run that copy."""
    backup = _save_over(path, content, lambda: refuse_if_open(path))
    drop_old_backups(path)
    return backup


def save_report(path: Path, content: bytes) -> Path | None:
    """Returns the backup of a file of that name, which is made unless popfit wrote it just so."""
    return _save_over(path, content)


def _save_over(path: Path, content: bytes, veto: Callable[[], None] | None = None) -> Path | None:
    backups: dict[bytes, Path] = {}

    def last_steps() -> None:
        if veto:
            veto()
        if path.is_file() and not is_disposable(path) and (old := path.read_bytes()) not in backups:
            backups[old] = back_up(path, old)

    write_atomically(path, content, last_steps)
    return next(reversed(backups.values()), None)


def is_disposable(path: Path) -> bool:
    """False for a workbook or report unless it is certainly just as popfit wrote it."""
    if path.suffix.lower() in WORKBOOKS:
        return is_as_popfit_wrote_it(path)
    if path.suffix[1:] in REPORT_FORMATS:
        return SavedReport.open(path).is_untouched
    return True


def files_in(folder: Path) -> list[Path]:
    """Empty if the folder can't be listed."""
    with suppress(OSError), os.scandir(folder) as entries:
        return [folder / name for name in sorted(e.name for e in entries if e.is_file())]
    return []


def unsealed(content: bytes) -> bytes:
    """Without the checksum that marks a file as popfit's to replace.

    A workbook that is run in place is somebody's own, and must never pass for a spare copy.
    """
    buffer = io.BytesIO(content)
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.comment = b""
    return buffer.getvalue()


def refuse_if_open(path: Path) -> None:
    for each in {path, path.resolve()}:
        for name, program in ((f"~${each.name}", "Excel"), (f".~lock.{each.name}#", "LibreOffice")):
            with suppress(OSError):  # The lock's name may be too long to exist.
                if each.with_name(name).exists():
                    raise refusal(
                        LOCKED,
                        f"{path.name} is open in {program}, so it was left as it was. Close it and "
                        f"run again. If it is closed, delete the hidden file {name} beside it.",
                    )
