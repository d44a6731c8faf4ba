"""Writes the result tabs into the workbook, or into a copy where that is safer."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from popfit.basics.notices import Notice, PopfitError
from popfit.basics.wording import listed
from popfit.jobs.saving import save_copy, save_in_place, side_copy
from popfit.jobs.written import Written
from popfit.methods.method import Analysis
from popfit.workbook.book import Book
from popfit.workbook.ownership import users_notes
from popfit.workbook.sheet import Cell
from popfit.workbook.writing.block_tabs import SUMMARY
from popfit.workbook.writing.draft import Draft
from popfit.workbook.writing.updating import Clashes, find_clashes, updated


def write_back(
    path: Path, book: Book, analysis: Analysis[Any, Any], folder: Path | None, written: Written
) -> bytes:
    """Returns what the input file holds afterwards."""
    as_read = book.package.content
    clashes = find_clashes(book, analysis.method.result_tabs(book, analysis))
    target = folder / path.name if folder else path
    if is_beside := bool(folder or clashes.objections) and _is_same_file(target, path):
        target = side_copy(target)
    notes = (_notes_in(target) if target != path else {}) | users_notes(book, SUMMARY)
    analysis.method.draft_results(book, analysis, draft := Draft(clashes.renames, notes))
    content = updated(book, draft)
    if target == path:
        save_in_place(path, content, as_read)
    else:
        save_copy(target, content)
    written.files.append(target)
    written.notes += _explanations(path, target, clashes, is_beside)
    return content if target == path else as_read


def _is_same_file(first: Path, second: Path) -> bool:
    with suppress(OSError):
        return first == second or first.samefile(second)
    return False


def _notes_in(copy: Path) -> dict[str, Cell]:
    with suppress(PopfitError, OSError):
        return users_notes(Book.open(copy), SUMMARY)
    return {}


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
