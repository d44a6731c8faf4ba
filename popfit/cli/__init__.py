"""The command line: arguments, terminal output and exit status."""

import atexit
import codecs
import gc
import io
import sys

from popfit.basics.tuning import tune_process

_IN_ASCII = {"Δ": "d", "≥": ">=", "λ": "lambda", "χ": "chi", "²": "2", "–": "-", "−": "-", "×": "x"}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_IN_ASCII.get(c, "?") for c in error.object[error.start : error.end]), error.end


def main() -> None:
    tune_process()
    # Python would otherwise search every object for garbage as it exits.
    atexit.register(gc.freeze)
    # A Windows log file can't hold every character.
    codecs.register_error("spell_out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell_out")
    from popfit.cli.commands import popfit

    popfit(prog_name="popfit")
