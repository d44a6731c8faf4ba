"""Writing files so that a crash, a full disk or a lock never leaves half of one."""

import errno
import glob
import os
import shutil
import stat
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from popfit.basics.notices import PopfitError, refusal

BACKUP_FOLDER = "popfit-backups"
SIDE_COPY = ".popfit"
TEMPORARY_SUFFIX = ".popfit-tmp"


def write_atomically(
    path: Path, content: bytes, before_replacing: Callable[[], None] | None = None
) -> None:
    """`before_replacing` runs once the new content is safely on disk, and may veto by raising."""
    temporary = path.with_name(f".{path.name}.{os.getpid()}{TEMPORARY_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if is_read_only(path):
            message = f"{path.name} is read-only, so it was left as it was. Make it writable."
            raise refusal("read-only", message)
        remove_leftovers(path.parent, glob.escape(path.name))
        with temporary.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # A new file has no mode to keep, and some shares allow none.
            shutil.copymode(path, temporary)
        if before_replacing:
            before_replacing()
        temporary.replace(path)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def remove_leftovers(folder: Path, pattern: str = "*") -> None:
    """Delete the temporary files of a run that was killed."""
    for leftover in folder.glob(f".{pattern}.*{TEMPORARY_SUFFIX}"):
        with suppress(OSError):
            leftover.unlink()


def is_read_only(path: Path) -> bool:
    # The mode is checked too, because os.access lets an administrator write to anything.
    return path.is_file() and not (path.stat().st_mode & stat.S_IWUSR and os.access(path, os.W_OK))


def cannot_write(path: Path, error: OSError) -> PopfitError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        reason = "the disk is full. Free some space and run again"
    elif isinstance(error, PermissionError):
        reason = (
            "it is open in another program, or the folder is not writable. Close it, or use "
            "--output-dir, and run again"
        )
    else:
        reason = f"{(error.strerror or str(error)).lower()}. Check {path.parent} and run again"
    return refusal("cannot-write", f"{path.name} could not be written: {reason}.")
