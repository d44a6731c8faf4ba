"""Waits out antivirus, the indexer and OneDrive, which hold a file for a moment after a change."""

import errno
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.5, 0.75)
# Windows' codes for a shared, locked or mapped file, and for a cloud file that is in use.
_HELD_ON_WINDOWS = (32, 33, 1224, 391)


def is_held(error: OSError) -> bool:
    """Windows words a held file as it does a forbidden one."""
    in_use = getattr(error, "winerror", None) in _HELD_ON_WINDOWS
    return in_use or isinstance(error, PermissionError) or error.errno == errno.EBUSY


def patiently(action: Callable[[], Result]) -> Result:
    """Tries for two seconds."""
    for pause in _PAUSES:
        try:
            return action()
        except OSError as error:
            if not is_held(error):
                raise
        time.sleep(pause)
    return action()


def read_patiently(path: Path, most_bytes: int = -1) -> bytes:
    def read() -> bytes:
        with path.open("rb") as file:
            return file.read(most_bytes)

    return patiently(read)
