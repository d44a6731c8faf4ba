"""Remembers each workbook's last run, one file each, so that a killed batch loses nothing."""

import hashlib
import json
import math
import os
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from popfit.basics.files import write_atomically
from popfit.basics.notices import Notice
from popfit.jobs.batch.plan import LEDGER_FOLDER
from popfit.presentation.overviews import Overview

Status = Literal["done", "unchanged", "failed", "no input tab"]


@dataclass(frozen=True)
class Entry:
    """`files` are relative to the results folder where they lie inside it."""

    name: str
    status: Status
    content_hash: str = ""
    recipe: str = ""
    overview: Overview | None = None
    problems: tuple[Notice, ...] = ()
    notes: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    # The estimate of the last run that succeeded, and this run's change from the one before.
    last_estimate: float = math.nan
    change: float = math.nan
    is_stale: bool = False
    result: dict[str, Any] = field(default_factory=dict)


class Ledger:
    def __init__(self, results: Path) -> None:
        self.folder = results / LEDGER_FOLDER

    def _file(self, name: str, kind: str) -> Path:
        return self.folder / f"{hashlib.sha256(os.fsencode(name)).hexdigest()[:24]}.{kind}.json"

    def last(self, name: str) -> Entry | None:
        """None also for a record that can't be read: that only costs a rerun."""
        try:
            saved = json.loads(self._file(name, "entry").read_bytes())
            saved["overview"] = saved["overview"] and Overview(**saved["overview"])
            saved["problems"] = tuple(Notice(**problem) for problem in saved["problems"])
            return Entry(**saved)
        except (OSError, ValueError, TypeError, KeyError):
            return None

    def record(self, entry: Entry) -> None:
        if entry.result:
            write_atomically(self._file(entry.name, "result"), json.dumps(entry.result).encode())
        saved = asdict(replace(entry, result={}))
        del saved["result"]
        write_atomically(self._file(entry.name, "entry"), json.dumps(saved).encode())

    def has_result(self, name: str) -> bool:
        return self._file(name, "result").is_file()

    def result(self, name: str) -> dict[str, Any]:
        return json.loads(self._file(name, "result").read_bytes())
