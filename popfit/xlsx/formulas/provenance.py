"""Where the results that are stored with a workbook's formulas came from.

popfit asks Excel to recalculate whatever it saves, and so do programs that can't calculate. To tell
its own request from theirs, it notes in a hidden name what it found when it read the workbook.
The note counts until Excel has saved the workbook.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

NOTE_NAME = "popfit_results"
# Excel 2007's. Programs that can't calculate give this or less, and Excel gives its own version.
_BORROWED_ENGINE = 124519
_RELEASES_THAT_OVERWROTE = ("0.1.0", "0.2.0")

# A script stores 0 or nothing as every result. An unknown program may have.
Source = Literal["excel", "script", "unknown"]


@dataclass(frozen=True)
class Provenance:
    """`overwritten`: an earlier popfit may have stored wrong results. `edited`: it changed data."""

    source: Source
    overwritten: bool = False
    edited: bool = False

    def note(self, version: str) -> str:
        flags = [flag for flag in ("overwritten", "edited") if getattr(self, flag)]
        return " ".join([self.source, *flags, f"version:{version}"])


def provenance_of(
    calculation: Mapping[str, str], note: str, version: str, has_results: bool
) -> Provenance:
    """`calculation` is the workbook's calcPr, and `version` that of the last popfit to save it."""
    engine = calculation.get("calcId", "")
    by_excel = engine.isdecimal() and int(engine) > _BORROWED_ENGINE
    asks_to_be_calculated = calculation.get("fullCalcOnLoad") in ("1", "true")
    if by_excel and not asks_to_be_calculated:
        return Provenance("excel")
    # An earlier release leaves the note as it was, and changes the version.
    noted = note.split() if note.endswith(f"version:{version}") else []
    if noted:
        overwritten, by_script = "overwritten" in noted, "script" in noted
    else:
        overwritten = has_results and version in _RELEASES_THAT_OVERWROTE
        by_script = not overwritten
    source: Source = "unknown"
    if by_excel:
        source = "excel"
    elif by_script and asks_to_be_calculated:
        source = "script"
    return Provenance(source, overwritten, "edited" in noted)
