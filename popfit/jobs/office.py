"""Reads the office workbook, once for all the herds below it."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from popfit.basics.notices import Findings, Notice, PopfitError
from popfit.basics.office import Office
from popfit.jobs.accounting import read_in_full
from popfit.jobs.option_values import templates_folder
from popfit.workbook.settings.given_settings import Layer
from popfit.workbook.settings.office_tab import (
    AGENCY,
    LOGO,
    TEMPLATES,
    address_in_office,
    read_office_tab,
)
from popfit.xlsx.book import Book
from popfit.xlsx.sheet import Cell


@dataclass(frozen=True)
class OfficeWorkbook:
    """`cells` are the filled ones about reports, by their rows' names."""

    office: Office
    settings: Layer
    cells: Mapping[str, Cell]
    warnings: tuple[Notice, ...]

    def refusal(self, code: str, message: str, row: str) -> PopfitError:
        problem = Notice(code, message, self.cells[row].address)
        return PopfitError(_as_errors([problem], self.office.path), self.warnings)


def read_office(path: Path) -> OfficeWorkbook:
    """Raises PopfitError, in which every problem names this file."""
    workbook = _read_once(path, _version_of(path))
    if isinstance(workbook, PopfitError):
        raise PopfitError(workbook.problems, workbook.warnings)
    if templates := workbook.office.templates:
        try:
            templates_folder(templates)
        except ValueError as error:
            raise workbook.refusal("bad-template", str(error), TEMPLATES) from error
    return workbook


def checked_office(path: Path) -> OfficeWorkbook:
    """As `read_office`, and also tries the logo. That loads Typst, which a batch's plan doesn't."""
    workbook = read_office(path)
    if logo := workbook.office.logo:
        from popfit.report.letterhead import read_logo

        try:
            read_logo(logo)
        except PopfitError as error:
            raise workbook.refusal("bad-logo", str(error), LOGO) from error
    return workbook


def _version_of(path: Path) -> tuple[int, ...]:
    """Changes when the file is saved, for a Python session that outlasts an edit."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


@lru_cache(64)
def _read_once(path: Path, _version: tuple[int, ...]) -> OfficeWorkbook | PopfitError:
    """Mistakes in its cells are remembered too. A file that can't be opened is tried again."""
    try:
        book = Book.open(path)
    except PopfitError as error:
        raise PopfitError(_as_errors(error.problems, path)) from error
    office = Office(path)

    def read(findings: Findings) -> tuple[Layer, Mapping[str, Cell]]:
        return read_office_tab(book, office, findings)

    try:
        (settings, cells), findings = read_in_full(book, read)
    except PopfitError as error:
        return PopfitError(_as_errors(error.problems, path), _placed(error.warnings))
    agency = " ".join(cells[AGENCY].text.split()) if AGENCY in cells else ""
    logo, templates = (_path_in(cells.get(name), path.parent) for name in (LOGO, TEMPLATES))
    office = Office(path, agency, logo, templates)
    return OfficeWorkbook(office, settings, cells, _placed(findings.warnings))


def _path_in(cell: Cell | None, folder: Path) -> Path | None:
    """Windows' "Copy as path" adds quotes, and its backslashes must work on a Linux server too."""
    if cell is None:
        return None
    typed = " ".join(cell.text.strip().strip('"').replace("\\", "/").splitlines())
    return Path(os.path.normpath(folder / typed.replace("\0", "")))


def _placed(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple(replace(notice, cell=address_in_office(notice.cell)) for notice in notices)


def _as_errors(problems: Iterable[Notice], path: Path) -> list[Notice]:
    """With the file's whole path, as it may be several folders above the herd."""
    return [replace(each, message=f"{each.message} (In {path})") for each in _placed(problems)]
