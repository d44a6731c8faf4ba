"""Takes apart cells that hold more than one number, such as '9000 ± 1500'."""

import re
from collections.abc import Sequence
from dataclasses import replace

from popfit.basics.notices import Findings
from popfit.importing.fields import ESTIMATES
from popfit.importing.reading.meanings import Meaning
from popfit.importing.reading.numbers import number_in
from popfit.importing.reading.records import Column, Record

_NUMBER = r"\d*[.,]?\d+(?:[.,]\d+)?%?"
_WITH_MARGIN = re.compile(rf"({_NUMBER})\s*\(?(?:±|\+/?-)\s*({_NUMBER})\)?")
_LIMITS = rf"[(\[]?({_NUMBER})\s*(?:[-–—;]|to|, )\s*({_NUMBER})[)\]]?"
_WITH_LIMITS = re.compile(rf"({_NUMBER})\s*(?=[(\[]){_LIMITS}")
_MARGIN = re.compile(rf"(?:±|\+/?-)\s*({_NUMBER})")


def with_intervals_split(columns: list[Column], records: Sequence[Record]) -> list[Column]:
    """Cells such as '9000 ± 1500' and '7500-10500' become a column for each number."""
    result = []
    for column in columns:
        meaning, pieces = column.meaning, dict[str, Column]()
        is_interval = meaning and (meaning.error or meaning.field in ESTIMATES)
        for record in records if is_interval else ():
            cell = record.cells.get(column)
            if cell and meaning and (numbers := _pieces(cell.text, meaning)):
                del record.cells[column]
                for error, text in numbers.items():
                    if error not in pieces:
                        pieces[error] = _piece(column, meaning, error)
                    record.cells[pieces[error]] = replace(cell, value=text)
        if "" in pieces:
            # The heading may speak of the error, but a bare figure under it is the estimate.
            for record in (record for record in records if column in record.cells):
                record.cells[pieces[""]] = record.cells.pop(column)
        is_left = not pieces or any(r.cells[column].text for r in records if column in r.cells)
        result += sorted(pieces.values(), key=lambda piece: piece is not pieces.get(""))
        if is_left:
            result.append(column)
    return result


def _pieces(text: str, meaning: Meaning) -> dict[str, str]:
    kind = meaning.error if meaning.error in ("se", "sd", "margin") else "plusminus"
    if found := _WITH_MARGIN.fullmatch(text):
        return {"": found[1], kind: found[2]}
    if found := _WITH_LIMITS.fullmatch(text):
        return {"": found[1], "lower": found[2], "upper": found[3]}
    if meaning.error and (found := re.fullmatch(_LIMITS, text)):
        return {"lower": found[1], "upper": found[2]}
    if meaning.error and (found := _MARGIN.fullmatch(text)):
        return {meaning.error: found[1]}
    return {}


def _piece(column: Column, meaning: Meaning, error: str) -> Column:
    if error == meaning.error and error:
        return Column(column.heading, meaning)
    words = frozenset(word for word in column.heading.words if ":" not in word) - {"se"}
    piece = replace(meaning, error=error) if error else Meaning(meaning.field)
    return Column(replace(column.heading, words=words), piece)


def take_middle_of_ranges(column: Column, records: Sequence[Record], findings: Findings) -> None:
    """For an objective such as '8,000-10,000'."""
    for record in records:
        cell = record.cells.get(column)
        if cell and (found := re.fullmatch(_LIMITS, cell.text)):
            low, high = (number_in(replace(cell, value=text)) for text in found.groups())
            if low and high and 100 < low.value <= high.value:
                record.cells[column] = replace(cell, value=(low.value + high.value) / 2)
                findings.warn("converted", f"A range under {column.quoted} is taken as its middle.")
