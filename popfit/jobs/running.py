"""Runs one workbook, from reading to the last file."""

import hashlib
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from popfit.jobs.reading import read_inputs
from popfit.jobs.reporting import write_report
from popfit.jobs.written import Written
from popfit.methods.method import Analysis, Inputs
from popfit.options import Choices, Outputs
from popfit.problems import Notice
from popfit.saving import save_copy, save_in_place, side_copy
from popfit.wording import listed
from popfit.workbook.book import Book
from popfit.workbook.writing.updating import update


@dataclass(frozen=True)
class Outcome:
    """`content_hash` is of the workbook as the run left it."""

    analysis: Analysis[Any, Any]
    written: Written
    content_hash: str


def analyse_inputs(inputs: Inputs[Any], quick: bool) -> Analysis[Any, Any]:
    return Analysis(inputs, inputs.method.analyse(inputs.data, quick))


def run_workbook(
    path: Path, choices: Choices, outputs: Outputs, in_place: bool = False, stem: str | None = None
) -> Outcome:
    """With `in_place`, the output folder gets the reports only. `stem` names them."""
    book = Book.open(path)
    analysis = analyse_inputs(read_inputs(book, choices), choices.quick)
    written, content = Written(), book.package.content
    with written.attempt():
        content = _save(path, book, analysis, None if in_place else outputs.output_dir, written)
    write_report(path, analysis, outputs, written, stem)
    return Outcome(analysis, written, hashlib.sha256(content).hexdigest())


def _save(
    path: Path, book: Book, analysis: Analysis[Any, Any], folder: Path | None, written: Written
) -> bytes:
    """Returns what the input file holds afterwards."""
    method, as_read = analysis.method, book.package.content
    new = update(
        book, method.result_tabs(book, analysis), partial(method.draft_results, book, analysis)
    )
    if folder is None and not new.objections:
        save_in_place(path, new.content, as_read)
        written.files.append(path)
        return new.content
    target = folder / path.name if folder else path
    if is_beside := target.exists() and target.samefile(path):
        target = side_copy(target)
    save_copy(target, new.content)
    written.files.append(target)
    if is_beside:
        reason = listed(new.objections) or "the output folder is its own folder"
        advice = " To have them written back, rename or delete those tabs." if new.renames else ""
        message = (
            f"{path.name} was left untouched, because {reason}. The results are in {target.name}."
        )
        written.notes.append(Notice("side-copy", message + advice))
    if new.renames:
        message = (
            f"In {target.name} your own tabs are kept as {listed(map(repr, new.renames.values()))}."
        )
        written.notes.append(Notice("tabs-renamed", message))
    return as_read
