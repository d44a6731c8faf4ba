"""The command line: arguments, terminal output and exit status."""

import atexit
import codecs
import gc
import io
import os
import sys

_IN_ASCII = {"Δ": "d", "≥": ">=", "λ": "lambda", "χ": "chi", "²": "2", "–": "-", "−": "-", "×": "x"}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_IN_ASCII.get(c, "?") for c in error.object[error.start : error.end]), error.end


def main() -> None:
    # The matrices are tiny, so threads only slow them down. This must precede NumPy's import.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # A run makes many objects and little garbage, and at exit none of it needs sorting through.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # A Windows log file can't hold every character.
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_out")
    from popfit.cli.commands import popfit

    popfit(prog_name="popfit")
