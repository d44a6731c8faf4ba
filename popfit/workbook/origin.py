"""Fingerprints what people have put in a workbook, to tell whether a side copy was worked in.

A side copy records its own fingerprint and its original's. Opening a workbook and saving it
changes every byte, but not the fingerprint.
"""

import hashlib
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from popfit.workbook.layout.block_tabs import SUMMARY
from popfit.workbook.spelling import spelling_of
from popfit.xlsx.book import Book
from popfit.xlsx.ownership import users_notes, users_share
from popfit.xlsx.package import serialise
from popfit.xlsx.sheet import Cell
from popfit.xlsx.writing.draft import add_hidden_names, defined_names

_NAME = "popfit_origin"
# Sets a fingerprint apart from those of popfit 0.2.0, which are only hexadecimal digits.
_PREFIX = "v2-"


class Origin(NamedTuple):
    original: str
    copy: str


def origin_of(copy: Book) -> Origin | None:
    """None for a copy from popfit 0.1.0, or one made by hand."""
    fingerprints = copy.names.get((None, _NAME), "").strip('="').split()
    return Origin(*fingerprints) if len(fingerprints) == len(Origin._fields) else None


def record_origin(copy: Book, original: str) -> None:
    root = copy.package.tree(copy.part)
    for inherited in defined_names(root).findall(f"*[@name='{_NAME}']"):
        inherited.getparent().remove(inherited)
    add_hidden_names(root, {_NAME: f'"{original} {fingerprint(copy)}"'})
    copy.package.write(copy.part, serialise(root))


def fingerprint(book: Book) -> str:
    return _PREFIX + _hash(book, _content, spelling_of)


def has_fingerprint(book: Book, recorded: str) -> bool:
    """Whichever release of popfit recorded it."""
    if recorded.startswith(_PREFIX):
        return fingerprint(book) == recorded
    return _hash(book, _content_in_0_2_0, lambda note: note.text) == recorded


def _content(cell: Cell) -> str:
    """A fill counts on figures, where it marks an average. LibreOffice shifts a heading's shade."""
    is_words = isinstance(cell.value, str) and not (cell.formula or cell.look.is_date)
    spelled = spelling_of(cell)
    return spelled and f"{spelled} {None if is_words else cell.look.colour}"


def _content_in_0_2_0(cell: Cell) -> str:
    typed = cell.text
    if cell.formula:
        typed = re.sub(r"[\s'$]|_xl\w+\.|\(\)", "", cell.formula).upper()
    return typed and f"{typed} {cell.look.colour}"


def _hash(book: Book, content: Callable[[Cell], str], note: Callable[[Cell], str]) -> str:
    users_tabs = (tab for tab in book.sheet_names if users_share(book, tab))
    work = sorted(sorted(_work_on(book, tab, content)) for tab in users_tabs)
    notes = sorted((label, note(cell)) for label, cell in users_notes(book, SUMMARY).items())
    return hashlib.sha256(repr([work, notes]).encode()).hexdigest()[:16]


def _work_on(book: Book, tab: str, content: Callable[[Cell], str]) -> Iterator[str]:
    for cell in book.stored(tab):
        if typed := content(cell):
            yield f"{cell.coordinate} {typed}"
    entry = book.tab(tab)
    assert entry is not None
    if comments := book.package.related(entry.part, "comments"):
        for comment in book.package.tree(comments).iterfind(".//{*}comment"):
            yield f"{comment.get('ref')} {''.join(''.join(comment.itertext()).split())}"
    drawing = book.package.related(entry.part, "drawing")
    yield f"{len(book.package.tree(drawing)) if drawing else 0} drawn"


def typed_numbers(book: Book, tabs: int) -> dict[tuple[int, str], str]:
    """By place, on the first few tabs. A copy's tabs keep their order, but not their names."""
    return {
        (index, cell.coordinate): spelling_of(cell)
        for index, tab in enumerate(book.sheet_names[:tabs])
        if users_share(book, tab)
        for cell in book.stored(tab)
        if isinstance(cell.value, float) and not cell.formula
    }
