"""The command line: arguments, terminal output and exit status."""

import atexit
import gc
import glob
import io
import os
import sys
from collections.abc import Sequence

from popfit.basics.tuning import tune_process


def main() -> None:
    prepare_process()
    from popfit.cli.commands import popfit

    arguments = sys.argv[1:]
    popfit(expanded(arguments) if sys.platform == "win32" else arguments, prog_name="popfit")


def prepare_process() -> None:
    tune_process()
    # Python would otherwise search every object for garbage as it exits.
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a log in its code page, which lacks letters such as ő.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def expanded(arguments: Sequence[str]) -> list[str]:
    """Expands ~, variables and wildcards, which Windows' shells leave to the program.

    click would do this even to the name of a real file, such as "Unit [7].xlsx" or "5%%.xlsx".
    """
    result = []
    for argument in arguments:
        if os.path.lexists(argument):
            result.append(argument)
        else:
            pattern = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111 - not all are paths
            result += glob.glob(pattern, recursive=True) or [pattern]  # noqa: PTH207
    return result
