"""Turns the user's workbook into one that also holds the results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from popfit.basics.wording import squeezed
from popfit.workbook.origin import record_origin
from popfit.xlsx.book import Book
from popfit.xlsx.ownership import users_share
from popfit.xlsx.writing.draft import Draft
from popfit.xlsx.writing.graft import graft
from popfit.xlsx.writing.renaming import beyond_renaming, names_beside, rename_tabs
from popfit.xlsx.writing.stored_results import ask_for_recalculation, store_missing_results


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
    store_missing_results(book)
    if draft.renames:
        rename_tabs(book, draft.renames)
    graft(Book(book.package), draft.finish())
    # The user's own formulas may refer to the tabs that were just replaced.
    ask_for_recalculation(book, book.provenance)
    if original:
        record_origin(Book(book.package), original)
    return book.package.to_bytes()
