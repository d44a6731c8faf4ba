"""Writing files so that a crash, a full disk or a lock never leaves half of one."""

import base64
import errno
import hashlib
import os
import stat
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from popfit.basics.notices import PopfitError, refusal
from popfit.basics.permissions import copy_permissions
from popfit.basics.retrying import is_held, once_closed, patiently

BACKUP_FOLDER = "popfit-backups"
SIDE_COPY = ".popfit"
# Windows' limits, unless an administrator has lifted them.
LONGEST_PATH, _LONGEST_FOLDER = 259, 247
_TOO_LONG_ON_WINDOWS = 206


def write_atomically(
    path: Path,
    content: bytes,
    before_replacing: Callable[[], None] | None = None,
    backup_of: Path | None = None,
) -> None:
    """`before_replacing` runs before each try at the last step, and may veto by raising."""
    # A killed run's temporary file is found again by this name. A backup's own name has the time
    # in it, so the name of the file that it backs up is used.
    name = f"{backup_of.name}~" if backup_of else path.name
    temporary = path.with_name(_temporary_name(tag(name), tag(str(os.getpid()))[:3]))

    def write() -> None:
        with temporary.open("wb") as file:
            copy_permissions(backup_of or path, temporary)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())

    def replace() -> None:
        if before_replacing:
            before_replacing()
        temporary.replace(path)

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if patiently(lambda: is_read_only(path)):
            message = f"{path.name} is read-only, so it was left as it was. Make it writable."
            raise refusal("read-only", message)
        remove_leftovers(path.parent, name)
        patiently(write)
        once_closed(path, replace)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        remove(temporary)


def side_copy(path: Path) -> Path:
    return path.with_name(f"{path.stem}{SIDE_COPY}{path.suffix}")


def side_copies(path: Path) -> list[Path]:
    """The workbook's side copy if it has one, then that copy's own, and so on."""
    copy = side_copy(path)
    return [copy, *side_copies(copy)] if os.path.isfile(copy) else []  # noqa: PTH113 - never raises


def tag(name: str) -> str:
    """Five characters that stand for a name."""
    return base64.b32encode(hashlib.sha256(os.fsencode(name)).digest())[:5].decode().lower()


def _temporary_name(target: str, process: str) -> str:
    # Short, to fit wherever the file itself does. OneDrive doesn't sync a .tmp.
    return f".pf{target}{process}.tmp"


def remove(path: Path) -> None:
    """Deletes the file if it can, and says nothing if it can't."""
    with suppress(OSError):
        if path.exists():
            patiently(path.unlink)


def remove_leftovers(folder: Path, name: str = "") -> None:
    """Delete the temporary files of a run that was killed: those for one file, or all."""
    with suppress(OSError):
        for leftover in folder.glob(_temporary_name(tag(name) if name else "?????", "???")):
            remove(leftover)


def is_read_only(path: Path) -> bool:
    # The mode is checked too, because os.access lets an administrator write to anything.
    return path.is_file() and not (path.stat().st_mode & stat.S_IWUSR and os.access(path, os.W_OK))


def path_length(path: Path) -> int:
    """The full path's length as Windows counts it, in UTF-16 units."""
    whole = os.path.abspath(path)  # noqa: PTH100 - links aren't followed
    return len(whole.encode("utf-16-le", "surrogatepass")) // 2


def too_long(path: Path, error: OSError) -> str | None:
    """What to say if the path's length caused the error. Windows mostly calls that 'not found'."""
    failed = Path(os.fsdecode(error.filename2 or error.filename or path))
    length = max(path_length(path), path_length(failed))
    is_over = length > LONGEST_PATH or path_length(path.parent) > _LONGEST_FOLDER
    if (
        error.errno == errno.ENAMETOOLONG
        or getattr(error, "winerror", None) == _TOO_LONG_ON_WINDOWS
        or (is_over and error.errno in (errno.ENOENT, errno.EINVAL))
    ):
        return (
            f"its path is too long ({length} characters; Windows allows {LONGEST_PATH}, and "
            f"{_LONGEST_FOLDER} for a folder). Shorten its name or those of its folders"
        )
    return None


def cannot_write(path: Path, error: OSError) -> PopfitError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        reason = "the disk is full. Free some space and run again"
    elif is_held(error):
        reason = (
            "it is open in another program, or the folder is not writable. Close it, or use "
            "--output-dir, and run again"
        )
    else:
        reason = too_long(path, error) or (
            f"{(error.strerror or str(error)).lower()}. Check {path.parent} and run again"
        )
    return refusal("cannot-write", f"{path.name} could not be written: {reason}.")
