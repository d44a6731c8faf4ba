"""Writes the result tabs into the workbook, or into a copy where that is safer."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from popfit.basics.files import side_copy
from popfit.basics.notices import Notice, PopfitError
from popfit.basics.wording import listed
from popfit.jobs.safekeeping.saving import save_copy, save_in_place, unsealed
from popfit.jobs.safekeeping.side_copies import home_of
from popfit.jobs.written import Written
from popfit.methods.method import Analysis
from popfit.workbook.layout.block_tabs import SUMMARY
from popfit.workbook.origin import fingerprint
from popfit.workbook.updating import Clashes, find_clashes, updated
from popfit.xlsx.book import Book
from popfit.xlsx.ownership import users_notes
from popfit.xlsx.writing.draft import Draft

_PLACES_NAMED = 5


def write_back(
    path: Path,
    book: Book,
    analysis: Analysis[Any, Any],
    elsewhere: Path | None,
    earlier: Book | None,
    has_report: bool,
    written: Written,
) -> bytes:
    """Returns what the input file holds afterwards."""
    as_read = book.package.content
    clashes = find_clashes(book, analysis.method.result_tabs(book, analysis))
    target = elsewhere or path
    if is_beside := bool(elsewhere or clashes.objections) and _is_same_file(target, path):
        target = side_copy(target)
    if (home := home_of(path)).path != path:
        warnings = list(filter(None, (home.overtakes(path), home.conflict)))
        if is_beside:
            raise PopfitError(warnings)
        written.notes += warnings
    original = fingerprint(book) if is_beside else ""
    notes = users_notes(book, SUMMARY)
    with suppress(PopfitError):
        notes = (users_notes(earlier, SUMMARY) if earlier and target != path else {}) | notes
    analysis.method.draft_results(
        book, analysis, draft := Draft(clashes.renames, notes, has_report)
    )
    content = updated(book, draft, original)
    if target == path:
        save_in_place(path, content := unsealed(content), as_read)
    elif backup := save_copy(target, content):
        message = f"Somebody had saved {target.name}. That version is kept as {backup}."
        written.notes.append(Notice("copy-replaced", message))
    written.files.append(target)
    written.notes += [*draft.remarks, *_explanations(path, target, clashes, is_beside)]
    return content if target == path else as_read


def _is_same_file(first: Path, second: Path) -> bool:
    with suppress(OSError):
        return first == second or first.samefile(second)
    return False


def earlier_copy(path: Path, elsewhere: Path | None) -> Book | None:
    """The copy that an earlier run wrote in place of the workbook itself, if there is one."""
    copy = elsewhere if elsewhere and not _is_same_file(elsewhere, path) else side_copy(path)
    with suppress(PopfitError, OSError):
        return Book.open(copy) if copy.is_file() else None
    return None


def _explanations(path: Path, target: Path, clashes: Clashes, is_beside: bool) -> Iterator[Notice]:
    if is_beside:
        reason = listed(clashes.objections) or "the output folder is its own folder"
        advice = " Work in that copy from now on, or rename those tabs." * bool(clashes.renames)
        yield Notice(
            "side-copy",
            f"{path.name} was left untouched, because {reason}. The results are in "
            f"{target.name}.{advice}",
        )
    if clashes.renames:
        kept = listed(map(repr, clashes.renames.values()))
        yield Notice("tabs-renamed", f"In {target.name} your own tabs are kept as {kept}.")
    if places := list(clashes.unsure):
        if len(places) > _PLACES_NAMED + 1:
            places[_PLACES_NAMED:] = [f"{len(places) - _PLACES_NAMED} more places"]
        yield Notice(
            "check-references",
            f"In {target.name}, check {listed(places)}. INDIRECT, HYPERLINK and macros find a tab "
            "by a name in text, which popfit can't always update. The old name "
            f"{listed(map(repr, clashes.renames), 'or')} now finds popfit's tab, not yours.",
        )
