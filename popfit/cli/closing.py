"""Asks a person at the terminal to close a file that is open in another program."""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from popfit.basics.retrying import Result, asking_to_close
from popfit.cli.terminal import Terminal

# A scheduled task on Windows has a terminal too, with nobody at it.
_LONGEST_WAIT_SECONDS = 600


class _SavedOnClosingError(Exception):
    """The person saved changes, so results from before them must not be written."""


class ClosePrompt:
    """Asks nothing of a script: one that wants JSON, or has redirected the input or output."""

    def __init__(self, as_json: bool) -> None:
        self._terminal = Terminal()
        self._has_person = not as_json and is_at_terminal()
        self._asked: set[Path] = set()
        self._skipped: set[Path] = set()

    def asking(self) -> AbstractContextManager[None]:
        return asking_to_close(self._ask)

    def carry_out(self, workbook: Path, run: Callable[[], Result]) -> Result:
        """Does `run`, and starts it again if the person saves changes when asked to close."""

        def ask_and_watch(held: Path) -> bool:
            before = _versions(workbook, held)
            is_closed = self._ask(held)
            if is_closed and _versions(workbook, held) != before:
                raise _SavedOnClosingError
            return is_closed

        while True:
            try:
                with asking_to_close(ask_and_watch):
                    return run()
            except _SavedOnClosingError:
                self._terminal.say(f"You saved changes, so {workbook.name} is being run again.")

    def _ask(self, path: Path) -> bool:
        if not self._has_person or path in self._skipped:
            return False
        if path in self._asked:
            request = f"{path.name} still seems to be open. Close it and press Enter."
        else:
            program = "Excel" if path.suffix.lower() in (".xlsx", ".xlsm") else "another program"
            request = f"{path.name} is open in {program}. Close it, then press Enter here."
        self._asked.add(path)
        self._terminal.say(f"{request} To skip it, type S and press Enter.", "bold yellow")
        answer = _typed_line(_LONGEST_WAIT_SECONDS)
        if not answer:
            self._has_person = False
            return False
        if answer.strip().lower() in ("s", "skip"):
            self._skipped.add(path)
            return False
        return True


def is_at_terminal() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))


def _versions(*paths: Path) -> list[tuple[int, int] | None]:
    """Each file's time and size. Its content may be unreadable while it is held."""
    states = [path.stat() if path.exists() else None for path in paths]
    return [(state.st_mtime_ns, state.st_size) if state else None for state in states]


def _typed_line(seconds: float) -> str:
    """With its line ending, or empty if nobody types in time or the input has ended."""
    lines: list[bytes] = []

    def read() -> None:
        # A thread left waiting in sys.stdin's own methods would crash Python as it exits.
        with suppress(OSError):
            lines.append(os.read(sys.stdin.fileno(), 1024))

    reader = threading.Thread(target=read, daemon=True)
    reader.start()
    reader.join(seconds)
    return lines[0].decode(errors="replace") if lines else ""
