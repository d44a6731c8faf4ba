"""What became of each cell while a workbook was read."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Protocol

# Tab, row and column.
Place = tuple[str, int, int]
Reading = float | str


class Placed(Protocol):
    @property
    def place(self) -> Place: ...


@dataclass
class CellRecord:
    """A filled cell that is neither used nor passed over gets named in a warning."""

    used: dict[Place, Reading] = field(default_factory=dict)
    # What a value beside a label stands for. In a table, its heading says that.
    meanings: dict[Place, str] = field(default_factory=dict)
    harmless: set[Place] = field(default_factory=set)
    # The workbook layer's tables, by tab.
    tables: dict[str, Any] = field(default_factory=dict)

    def use(self, cell: Placed, value: Reading, meaning: str = "") -> None:
        self.used[cell.place] = value
        if meaning:
            self.meanings[cell.place] = meaning

    def drop(self, cell: Placed) -> None:
        """For a cell that was read, and then turned out to have no effect."""
        self.used.pop(cell.place, None)

    def pass_over(self, cells: Iterable[Placed]) -> None:
        self.harmless.update(cell.place for cell in cells)


@dataclass(frozen=True)
class ValueAsRead:
    cell: str
    meaning: str
    value: Reading


@dataclass(frozen=True)
class ColumnAsRead:
    """`meaning` is None for a column that isn't used. There is one value for each row read."""

    letter: str
    heading: str
    meaning: str | None
    values: tuple[Reading | None, ...]


@dataclass(frozen=True)
class TabAsRead:
    tab: str
    labelled: tuple[ValueAsRead, ...]
    rows: tuple[int, ...]
    columns: tuple[ColumnAsRead, ...]
