"""Waits for a file that another program holds.

Antivirus, the indexer and OneDrive let go in a moment. Excel holds on until a person closes it.
"""

import errno
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TypeVar

from popfit.basics.notices import PopfitError

Result = TypeVar("Result")
# Asks for a file to be closed, and returns whether to try it again.
Ask = Callable[[Path], bool]

# The code of the refusal to save over a workbook that has Excel's lock file beside it.
LOCKED = "locked"
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.5, 0.75)
# Windows' codes for a shared, locked or mapped file, and for a cloud file that is in use.
_HELD_ON_WINDOWS = (32, 33, 1224, 391)
_ask: ContextVar[Ask | None] = ContextVar("ask", default=None)


def is_held(error: Exception) -> bool:
    """Includes "permission denied", as Windows gives that for a held file too."""
    if isinstance(error, PopfitError):
        return any(problem.code == LOCKED for problem in error.problems)
    return (
        isinstance(error, PermissionError)
        or getattr(error, "winerror", None) in _HELD_ON_WINDOWS
        or getattr(error, "errno", None) == errno.EBUSY
    )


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


@contextmanager
def asking_to_close(ask: Ask | None) -> Iterator[None]:
    """Within this, `once_closed` has somebody to ask."""
    token = _ask.set(ask)
    try:
        yield
    finally:
        _ask.reset(token)


def once_closed(path: Path, action: Callable[[], Result]) -> Result:
    """Tries patiently, and again each time that a person says they have closed the file."""
    while True:
        try:
            return patiently(action)
        except (OSError, PopfitError) as error:
            ask = _ask.get()
            if not (ask and is_held(error) and os.path.isfile(path) and ask(path)):  # noqa: PTH113 - never raises
                raise


def read_patiently(path: Path, most_bytes: int = -1) -> bytes:
    def read() -> bytes:
        with path.open("rb") as file:
            return file.read(most_bytes)

    return once_closed(path, read)
