"""Turns a long table, which has one figure in each row, into a column for each measure."""

import re
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

from popfit.basics.wording import squeezed
from popfit.importing.fields import CLASSIFIED
from popfit.importing.reading.labels import label_words
from popfit.importing.reading.meanings import meaning_of
from popfit.importing.reading.records import Column, Record
from popfit.importing.reading.rows import label_cell
from popfit.tables.parsing import is_blank
from popfit.tables.table import Heading, Table

_VALUE = re.compile(
    "(sum ?of ?)?(values?|val|amount|result|quantity|qty|total|figure|mean|n|count|number|)", re.I
)


def widened(
    table: Table, measures: list[Heading], columns: list[Column], records: list[Record]
) -> tuple[list[Column], list[Record]]:
    """The rows of one herd, year and part become one record, unless they repeat a measure."""
    groups: dict[Hashable, list[Record]] = defaultdict(list)
    for record in records:
        groups[record.herd, record.code, record.species, record.year, record.parts].append(record)
    values = [column for column in columns if _holds_values(table, column, list(groups.values()))]
    made: dict[Hashable, Column] = {}
    joined: list[Record] = []
    for group in groups.values():
        own: list[Record] = []
        for record in group:
            labels = [label_cell(table, record.row, heading) for heading in measures]
            cells = {c: cell for c, cell in record.cells.items() if c not in values and cell.text}
            figures = {}
            for value in values:
                key = (value, *(squeezed(cell.text) + _symbols(cell.text) for cell in labels))
                if key not in made:
                    made[key] = _measure(table, measures, record.row, value)
                figures[made[key]] = record.cells[value]
            host = next((other for other in own if not other.cells.keys() & figures), None)
            if host is None:
                record.cells = cells | figures
                own.append(record)
            else:
                host.cells |= cells | figures
                host.rows.append(record.row)
        joined += own
    filled = {column for record in joined for column, cell in record.cells.items() if cell.text}
    kept = [c for c in made.values() if c in filled or (c.meaning and not c.meaning.error)]
    return [*kept, *(column for column in columns if column not in values)], joined


def _symbols(text: str) -> str:
    return "".join(re.findall("[%±+/:]", text))


def _holds_values(table: Table, column: Column, groups: list[list[Record]]) -> bool:
    """False for a column that stands by itself, such as an objective repeated in every row."""
    heading, meaning = column.heading, column.meaning
    if _VALUE.fullmatch(heading.label):
        return True
    if not all(map(table.spec.vocabulary.knows, heading.words)) or "role:ignore" in heading.words:
        return False
    if meaning is None or meaning.error or meaning.field in (*CLASSIFIED, "total_harvest"):
        return True
    texts = ({record.cells[column].text for record in group} for group in groups)
    return any(sum(not is_blank(text) for text in each) > 1 for each in texts)


def _measure(table: Table, measures: list[Heading], row: int, value: Column) -> Column:
    cells = {heading: label_cell(table, row, heading) for heading in measures}
    is_bare = _VALUE.fullmatch(value.heading.label)
    words = frozenset() if is_bare else value.heading.words
    words = words.union(*(label_words(table, h, cell.text) for h, cell in cells.items()))
    texts = [cell.text for cell in cells.values()]
    if not is_bare:
        texts.append(value.heading.label)
    label = " ".join(filter(None, texts)) or "(no measure)"
    first = next((cell for cell in cells.values() if cell.text), value.heading.cell)
    return Column(Heading(replace(first, value=label), label, words, None), meaning_of(words))
