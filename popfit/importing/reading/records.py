"""The pieces that an export is cut into, whatever its layout."""

from dataclasses import dataclass, field
from typing import NamedTuple

from popfit.basics.notices import Notice
from popfit.importing.reading.meanings import Meaning
from popfit.importing.reading.source import Source
from popfit.tables.table import Heading
from popfit.xlsx.sheet import Cell


@dataclass(eq=False)
class Column:
    """A column of the table, or one measure of a long table. `meaning` is None if it has none."""

    heading: Heading
    meaning: Meaning | None

    @property
    def quoted(self) -> str:
        return f"'{self.heading.label}'"


class Part(NamedTuple):
    """Such as Hunt area 7. `kind` is PLACE, HUNT or DATE."""

    heading: str
    kind: str
    label: str


@dataclass(eq=False)
class Record:
    """What a table says of one herd and year, or of a part of it. Usually that is one row.

    `year` is None if it can't be read, and for an objective that is given without one.
    `remarks` holds the columns that are left out, which may be all that tells two rows apart.
    """

    source: Source
    rows: list[int]
    year_cell: Cell
    year: int | None
    herd: str
    code: str
    species: str
    parts: tuple[Part, ...]
    cells: dict[Column, Cell]
    remarks: dict[str, str] = field(default_factory=dict)
    figures: dict[str, float] = field(default_factory=dict)
    problems: list[Notice] = field(default_factory=list)

    @property
    def row(self) -> int:
        return self.rows[0]

    @property
    def place(self) -> str:
        return self.source.place(self.row, self.year_cell.column)

    @property
    def mention(self) -> str:
        """For the middle of a sentence."""
        return f"row {self.row} of {self.source.name}" if self.source.name else f"row {self.row}"
