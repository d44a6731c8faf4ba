"""Keeps the last few versions of a file, under names that Windows has room for."""

import datetime
import os
import re
from contextlib import suppress
from itertools import count
from pathlib import Path

from popfit.basics.files import (
    BACKUP_FOLDER,
    LONGEST_PATH,
    path_length,
    remove,
    tag,
    write_atomically,
)
from popfit.basics.retrying import read_patiently

KEPT = ".kept"
_MOST_BACKUPS = 5
_LONGEST_NAME_IN_BYTES = 255


def back_up(path: Path, content: bytes) -> Path:
    moment = f"{datetime.datetime.now(datetime.UTC):%Y%m%d-%H%M%S-%f}"
    backup = path.parent / BACKUP_FOLDER / f"{path.stem}.{moment}{path.suffix}"
    if not _fits(backup):
        backup = min(_short_names(path), key=saved_at)
    write_atomically(backup, content, backup_of=path)
    return backup


def keep_for_good(path: Path, content: bytes) -> Path:
    """A backup that is never dropped."""
    kept = free_name(path.parent / BACKUP_FOLDER / f"{path.stem}{KEPT}{path.suffix}", content)
    write_atomically(kept, content, backup_of=path)
    return kept


def free_name(path: Path, content: bytes) -> Path:
    """The name itself, or with -2, -3 and so on: the first that has no other content."""
    names = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in count(1))
    return next(name for name in names if not name.exists() or _holds(name, content))


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and read_patiently(path) == content


def drop_old_backups(path: Path) -> None:
    for old in _dated_backups(path)[:-_MOST_BACKUPS]:
        remove(old)


def has_backups(path: Path) -> bool:
    return bool(_dated_backups(path))


def _dated_backups(path: Path) -> list[Path]:
    pattern = rf"{re.escape(path.stem)}\.\d{{8}}-\d{{6}}-\d{{6}}{re.escape(path.suffix)}"
    with suppress(OSError):
        files = (path.parent / BACKUP_FOLDER).iterdir()
        return sorted(file for file in files if re.fullmatch(pattern, file.name))
    return []


def _short_names(path: Path) -> list[Path]:
    """Names to use in turn. They are beside the file if the backup folder makes them too long."""
    numbers = range(1, _MOST_BACKUPS + 1)
    for length in range(len(path.stem), 2, -1):
        start = f"{path.stem[:length]}~{tag(path.name)}"
        names = [path.parent / BACKUP_FOLDER / f"{start}.{n}{path.suffix}" for n in numbers]
        if _fits(names[0]):
            return names
    return [path.with_name(f"{path.name}~{number}") for number in numbers]


def _fits(path: Path) -> bool:
    has_short_name = len(os.fsencode(path.name)) <= _LONGEST_NAME_IN_BYTES
    return has_short_name and path_length(path) <= LONGEST_PATH


def saved_at(path: Path) -> int:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return 0
