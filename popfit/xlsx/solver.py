"""Reads and writes the hidden names in which Excel's Solver keeps a tab's set-up."""

import math
import re
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from openpyxl.utils.cell import absolute_coordinate, range_boundaries

from popfit.xlsx.book import Book
from popfit.xlsx.sheet import Cell, quoted

AT_MOST, EQUAL, AT_LEAST = "1", "2", "3"
_MARK = "popfit_solver"
_MOST_CELLS = 5000
_AREA = re.compile(r"(?:('(?:[^']|'')+'|[\w.]+)!)?(\$?[A-Z]{1,3}\$?\d+(?::\$?[A-Z]{1,3}\$?\d+)?)")

# A Solver constraint: a range of cells, its relation (such as AT_MOST) and the limit.
Constraint = tuple[str, str, float]


@dataclass
class SolverModel:
    """Cells are coordinates on the model's own tab; `limits` are (lower, upper)."""

    changing: set[str]
    limits: dict[str, tuple[float, float]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


def solver_names(
    tab: str, objective: str, changing: Sequence[str], constraints: Sequence[Constraint]
) -> dict[str, str]:
    def absolute(area: str) -> str:
        return f"{quoted(tab)}!{absolute_coordinate(area)}"

    names = {
        "solver_opt": absolute(objective),
        "solver_adj": ",".join(map(absolute, changing)),
        "solver_typ": "2",
        "solver_eng": "1",
        "solver_neg": "1",
        "solver_val": "0",
        "solver_ver": "3",
        "solver_num": str(len(constraints)),
    }
    for number, (area, relation, limit) in enumerate(constraints, 1):
        names[f"solver_lhs{number}"] = absolute(area)
        names[f"solver_rel{number}"] = relation
        names[f"solver_rhs{number}"] = f"{limit:.10f}".rstrip("0").rstrip(".")
    names = {name: text for name, text in names.items() if text}
    return names | {_MARK: _checksum(names.items())}


def _checksum(names: Iterable[tuple[str, str]]) -> str:
    set_up = [pair for pair in names if re.fullmatch(r"solver_(adj|num|(lhs|rel|rhs)\d+)", pair[0])]
    return str(zlib.crc32(repr(sorted(set_up)).encode()))


def _names_on(book: Book, tab: str) -> dict[str, str]:
    return {name: text.lstrip("=") for (scope, name), text in book.names.items() if scope == tab}


def is_popfits_own(book: Book, tab: str) -> bool:
    """Whether the set-up is still the one that popfit wrote."""
    names = _names_on(book, tab)
    return names.get(_MARK) == _checksum(names.items())


def read_solver(book: Book, tab: str) -> SolverModel | None:
    names = _names_on(book, tab)
    changing = _cells(book, tab, names.get("solver_adj", ""))
    if not changing:
        return None
    model = SolverModel({cell.coordinate for cell in changing if cell.sheet == tab})
    if "#REF!" in names["solver_adj"]:
        model.problems.append("some changing cells were deleted (#REF!)")
    count = names.get("solver_num", "")
    for number in range(1, min(int(count) if count.isdecimal() else 0, 500) + 1):
        if problem := _add_constraint(book, tab, names, number, model):
            model.problems.append(f"constraint {number} {problem}")
    return model


def _add_constraint(
    book: Book, tab: str, names: Mapping[str, str], number: int, model: SolverModel
) -> str | None:
    left, relation, right = (names.get(f"solver_{p}{number}", "") for p in ("lhs", "rel", "rhs"))
    cells = _cells(book, tab, left)
    if "#REF!" in left + right or not cells or cells[0].sheet != tab:
        return "refers to deleted cells (#REF!) or to another tab"
    if relation not in (AT_MOST, EQUAL, AT_LEAST):
        return "is not a bound"
    if _AREA.fullmatch(right):
        sources = _cells(book, tab, right)
        if any(cell.sheet == tab and cell.coordinate in model.changing for cell in sources):
            return f"ties one changing cell to another ({right})"
        limits = [cell.value for cell in sources]
    elif re.fullmatch(r"-?[\d.]+([eE][-+]?\d+)?", right) and right.count(".") < 2:
        limits = [float(right)]
    else:
        limits = [book.calculator.formula(tab, right)]
    numbers = [limit for limit in limits if isinstance(limit, float)]
    if len(numbers) != len(limits) or len(numbers) not in (1, len(cells)):
        return f"has a limit that is not a number ({right})"
    for cell, limit in zip(cells, numbers * (len(cells) // len(numbers)), strict=True):
        low, high = model.limits.get(cell.coordinate, (-math.inf, math.inf))
        model.limits[cell.coordinate] = (
            low if relation == AT_MOST else max(low, limit),
            high if relation == AT_LEAST else min(high, limit),
        )
    return None


def _cells(book: Book, tab: str, areas: str) -> list[Cell]:
    cells: list[Cell] = []
    for name, area in _AREA.findall(re.sub(r"#REF![^,]*", "", areas)):
        entry = book.tab(name.strip("'").replace("''", "'") if name else tab)
        left, top, right, bottom = (edge or 1 for edge in range_boundaries(area))
        if entry and entry.is_worksheet and (bottom - top + 1) * (right - left + 1) <= _MOST_CELLS:
            sheet = book.sheet(entry.name)
            columns = range(left, right + 1)
            cells += [sheet.at(row, column) for row in range(top, bottom + 1) for column in columns]
    return cells
