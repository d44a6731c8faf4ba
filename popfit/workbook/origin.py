"""What people have put in a workbook, and a side copy's record of that when it was made.

Opening a workbook and saving it changes every byte but not its fingerprint.
"""

import hashlib
import re
from collections.abc import Iterator
from typing import NamedTuple

from popfit.workbook.layout.block_tabs import SUMMARY
from popfit.xlsx.book import Book
from popfit.xlsx.ownership import users_notes, users_share
from popfit.xlsx.package import serialise
from popfit.xlsx.writing.draft import add_hidden_names, defined_names

_NAME = "popfit_origin"
_RESPELLED = re.compile(r"[\s'$]|_xl\w+\.|\(\)")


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
    tabs = (sorted(_work_on(book, tab)) for tab in book.sheet_names if users_share(book, tab))
    notes = sorted((label, cell.text) for label, cell in users_notes(book, SUMMARY).items())
    return hashlib.sha256(repr([sorted(tabs), notes]).encode()).hexdigest()[:16]


def _work_on(book: Book, tab: str) -> Iterator[str]:
    for cell in book.stored(tab):
        if typed := _RESPELLED.sub("", cell.formula).upper() if cell.formula else cell.text:
            yield f"{cell.coordinate} {typed} {cell.look.colour}"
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
        (index, cell.coordinate): cell.text
        for index, tab in enumerate(book.sheet_names[:tabs])
        if users_share(book, tab)
        for cell in book.stored(tab)
        if isinstance(cell.value, float) and not cell.formula
    }
