"""--open: shows a result in the program that the computer uses for such files."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from popfit.cli.terminal import Terminal

_BEST_FIRST = (".html", ".pdf", ".docx", ".xlsx", ".xlsm")


def open_best_of(files: Sequence[Path]) -> None:
    """Opens one report, or the workbook if there is none. A failure to is only a remark."""
    ranked = [file for ending in _BEST_FIRST for file in files if file.suffix.lower() == ending]
    if not ranked:
        return
    try:
        _start(ranked[0].absolute())
    except OSError as error:
        Terminal(to_stderr=True).say(
            f"{ranked[0]} was written, but could not be opened ({error.strerror}).", "yellow"
        )


def _start(path: Path) -> None:
    # No shell sees the name, so & and % in it are safe.
    if sys.platform == "win32":
        os.startfile(path)
    else:
        nowhere = subprocess.DEVNULL
        subprocess.Popen(
            ["open" if sys.platform == "darwin" else "xdg-open", path],
            stdin=nowhere,
            stdout=nowhere,
            stderr=nowhere,
            start_new_session=True,
        )
