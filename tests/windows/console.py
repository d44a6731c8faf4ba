"""Gives a program a terminal, so that a test can read it and type at it as a person would."""

import os
import pty
import re
import select
import termios
import tty
from contextlib import contextmanager


class Window:
    def __init__(self, process, terminal):
        self._process, self._terminal, self._unread = process, terminal, ""

    def expect(self, words):
        """Spaces don't count, as Wine may draw them by moving the cursor."""
        wanted = words.replace(" ", "")
        while wanted not in (shown := re.sub(r"\x1b\[[\d;?]*[a-zA-Z]|\s", "", self._unread)):
            assert select.select([self._terminal], [], [], 120)[0], shown
            self._unread += os.read(self._terminal, 4096).decode(errors="replace")
        self._unread = shown.partition(wanted)[2]

    def enter(self, typed=""):
        assert self._process.poll() is None
        os.write(self._terminal, f"{typed}\r".encode())

    def status(self):
        return self._process.wait(120)


@contextmanager
def console(start, *command):
    ours, theirs = pty.openpty()
    tty.setraw(theirs)
    termios.tcsetwinsize(theirs, (50, 120))
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with start(*command, start_new_session=True, **streams) as process:
        try:
            yield Window(process, ours)
        finally:
            process.kill()
            os.close(ours)
            os.close(theirs)
