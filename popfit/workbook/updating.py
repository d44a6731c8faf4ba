"""Turns the user's workbook into one that also holds the results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from popfit.basics.wording import squeezed
from popfit.workbook.origin import record_origin
from popfit.xlsx.book import Book
from popfit.xlsx.calculator import UNCALCULATED
from popfit.xlsx.ownership import users_share
from popfit.xlsx.writing.cell_xml import set_values
from popfit.xlsx.writing.draft import Draft
from popfit.xlsx.writing.graft import graft
from popfit.xlsx.writing.renaming import beyond_renaming, names_beside, rename_tabs


@dataclass(frozen=True)
class Clashes:
    """`objections` say what the workbook would lose; `renames` move those tabs aside in a copy.

    `unsure` is whatever may still look for those tabs by their old names.
    """

    objections: tuple[str, ...]
    renames: Mapping[str, str]
    unsure: tuple[str, ...]


def find_clashes(book: Book, result_tabs: Sequence[str]) -> Clashes:
    wanted = set(map(squeezed, result_tabs))
    shares = {t.name: users_share(book, t.name) for t in book.tabs if squeezed(t.name) in wanted}
    in_the_way = {tab: share for tab, share in shares.items() if share}
    objections = list(in_the_way.values())
    if any(part.startswith("_xmlsignatures/") for part in book.package.parts):
        objections.append("any change would void its digital signature")
    renames = names_beside(book, list(in_the_way))
    unsure = dict.fromkeys(beyond_renaming(book, renames) if renames else ())
    return Clashes(tuple(objections), renames, tuple(unsure))


def updated(book: Book, draft: Draft, original: str = "") -> bytes:
    """For a side copy, `original` is the fingerprint of the workbook as it was read."""
    store_missing_values(book)
    if draft.renames:
        rename_tabs(book, draft.renames)
    graft(Book(book.package), draft.finish())
    if original:
        record_origin(Book(book.package), original)
    return book.package.to_bytes()


def store_missing_values(book: Book) -> None:
    """Protected View, pandas and R show a formula without a stored value as a blank."""
    for name in book.sheets_read:
        entry, stored = book.tab(name), book.stored(name).cells
        assert entry is not None
        worked_out = {
            place: cell
            for place, cell in book.sheet(name).cells.items()
            if cell.value not in (stored[place].value, UNCALCULATED)
        }
        set_values(book.package, entry.part, worked_out)
