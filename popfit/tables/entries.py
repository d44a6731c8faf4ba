"""Turns cells into checked numbers, and remembers how a formula can get the same number."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from popfit.basics.notices import Findings
from popfit.stats.slips import SMALL_COUNT, slipped_digits
from popfit.tables.parsing import Number, Unreadable, cell_number, parse_number
from popfit.xlsx.sheet import Cell

NOTHING = '""'
_LARGEST_COUNT = 1e9


@dataclass(frozen=True)
class Entry:
    """`value` is NaN for a blank. `scale` turns the cell's own number into `value`."""

    value: float = math.nan
    cell: Cell | None = None
    scale: float = 1.0
    is_percent: bool = False

    @property
    def present(self) -> bool:
        return not math.isnan(self.value)

    @property
    def amount(self) -> float:
        return self.value if self.present else 0.0

    @property
    def is_typed(self) -> bool:
        return self.present and self.cell is not None and self.cell.formula is None

    @property
    def address(self) -> str | None:
        return self.cell.address if self.cell else None

    def scaled(self, factor: float) -> "Entry":
        return replace(self, value=self.value * factor, scale=self.scale * factor)

    def blanked(self) -> "Entry":
        return replace(self, value=math.nan)

    def formula(self, otherwise: str = NOTHING) -> str:
        """An Excel expression that follows the cell, and gives `otherwise` while it is blank."""
        if self.cell is None:
            return otherwise
        reference, stored = self.cell.reference, self.cell.value
        scaling = {1.0: "", 0.01: "/100"}.get(self.scale, f"*{self.scale:g}")
        if self.present and isinstance(stored, str):
            # Excel reads number text by the user's locale, or not at all.
            typed = stored.replace('"', '""')
            retyped = f"IFERROR(VALUE({reference}){scaling},{otherwise})"
            return f'IF({reference}="{typed}",{self.value!r},{retyped})'
        if not self.present and isinstance(stored, float):
            return f"IF(N({reference})>0,{reference}{scaling},{otherwise})"
        if self.present and otherwise == "0":
            return f"N({reference}){scaling}"
        return f"IF(ISNUMBER({reference}),{reference}{scaling},{otherwise})"


class EntryReader:
    """Each method records what is wrong with a cell and returns a blank for it."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings

    def use(self, entry: Entry, meaning: str = "") -> Entry:
        """Records what the cell is read as. Call it again if that changes."""
        if entry.cell and entry.present:
            self.findings.cells.use(entry.cell, entry.value, meaning)
        elif entry.cell:
            self.findings.cells.drop(entry.cell)
        return entry

    def reject(self, entry: Entry, code: str, message: str) -> Entry:
        if not self.findings.has_error_at(entry.address):
            self.findings.error(code, message, entry.address)
        return entry.blanked()

    def number(self, cell: Cell | None, what: str, whole_animals: bool = False) -> Entry:
        """Any number from zero up."""
        if cell is None:
            return Entry()
        try:
            number = cell_number(cell, whole_animals)
        except Unreadable as error:
            return self.reject(Entry(cell=cell), "unreadable", str(error))
        return self._checked(cell, number, what)

    def _checked(self, cell: Cell, number: Number | None, what: str) -> Entry:
        if number is None:
            return Entry(cell=cell)
        is_scaled = cell.look.adds_percent_sign and isinstance(cell.value, float)
        entry = Entry(number.value, cell, 0.01 if is_scaled else 1.0, number.is_percent)
        if number.value < 0:
            message = f"{what} is {cell.text}, but can't be negative. If unknown, leave it blank."
            return self.reject(entry, "negative", message)
        if number.value > _LARGEST_COUNT or 0 < number.value < 1 / _LARGEST_COUNT:
            return self.reject(entry, "out-of-range", f"{what} is {cell.text}. Retype it.")
        return self.use(entry)

    def count(self, cell: Cell | None, what: str) -> Entry:
        entry = self.number(cell, what, whole_animals=True)
        # 652 in a cell formatted as a percentage shows as 65200%, which nobody means.
        if (
            entry.is_percent
            and cell
            and entry.amount
            and (entry.value < 1 or entry.value != cell.value)
        ):
            message = f"{what} is {100 * entry.value:g}%, a percentage. Type the number itself."
            return self.reject(entry, "unreadable", message)
        return entry

    def warn_of_slips(self, entries: Sequence[Entry], what: str) -> None:
        """Warns of a figure about ten times its neighbours, in a series with one entry a year."""
        values = np.array([entry.value for entry in entries])
        for index, neighbour in slipped_digits(values, SMALL_COUNT):
            message = (
                f"{what} ({values[index]:,.0f}) is about ten times off its neighbour "
                f"({neighbour:,.0f}). Check for a slipped digit."
            )
            self.findings.warn("tenfold-jump", message, entries[index].address)

    def ratio(self, cell: Cell | None, what: str) -> Entry:
        """Per 100 females: 44, 44:100 or 44%."""
        if cell and (match := re.fullmatch(r"([\d.]+)\s*(?::|/|per)\s*100", cell.text)):
            try:
                return self._checked(cell, parse_number(match[1]), what)
            except Unreadable:
                pass
        entry = self.number(cell, what)
        return entry.scaled(100) if entry.is_percent and entry.present else entry

    def share(self, cell: Cell | None, what: str, in_percent: bool = False) -> Entry:
        """From 0 to 1, as 0.85 or 85%; `in_percent` says that a bare 85 means 85%."""
        entry = self.number(cell, what)
        if in_percent and not entry.is_percent:
            entry = entry.scaled(0.01)
        if entry.value > 1 and cell:
            hint = f"If you mean {entry.value:g}%, type the % sign."
            advice = hint if entry.value <= 100 else "Correct it."
            message = f"{what} is {cell.text}, but must be from 0 to 1. {advice}"
            return self.reject(entry, "not-a-rate", message)
        return self.use(entry)
