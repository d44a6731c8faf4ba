"""Finds out which method a workbook is for, and reads its inputs."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from popfit.basics.about import About
from popfit.basics.notices import NO_INPUT_TAB, Findings, refusal
from popfit.basics.office import OFFICE_FILE, is_office_file, office_file_for
from popfit.basics.options import Choices
from popfit.basics.wording import listed
from popfit.jobs.accounting import read_in_full
from popfit.methods import METHOD_NAMES, method_named
from popfit.methods.method import Inputs, Method
from popfit.tables.as_read import tabs_as_read
from popfit.tables.tab_names import LOOSE
from popfit.xlsx.book import Book
from popfit.xlsx.ownership import is_marked

if TYPE_CHECKING:
    from popfit.jobs.office import OfficeWorkbook


def read_inputs(book: Book, choices: Choices, path: Path | None = None) -> Inputs[Any]:
    """`path` is where the workbook is, or will be, which decides its office workbook."""
    if path and is_office_file(path):
        raise refusal(
            "office-workbook",
            "This is the office workbook, not a herd. Its settings apply whenever you run a herd "
            "in this folder or below it. To run them all, use popfit batch on the folder.",
        )
    method, tabs = find_method(book, path)
    above = _office_above(path) if path else None

    def read(findings: Findings) -> tuple[About, Any]:
        for warning in above.warnings if above else ():
            findings.add(warning)
        return method.read(book, tabs, choices, above.settings if above else None, findings)

    (about, data), findings = read_in_full(book, read)
    as_read = tabs_as_read(findings.cells)
    return Inputs(method, about, data, findings.warnings, as_read, above.office if above else None)


def _office_above(path: Path) -> "OfficeWorkbook | None":
    if (file := office_file_for(path.parent)) is None:
        return None
    # It loads the herd's settings, which the other methods otherwise do without.
    from popfit.jobs.office import checked_office

    return checked_office(file)


def find_method(book: Book, path: Path | None = None) -> tuple["Method[Any, Any]", dict[str, str]]:
    expected = []
    for method in map(method_named, METHOD_NAMES):
        tabs = {}
        for name in method.input_tabs:
            expected.append(name.name)
            loose = (tab for tab in name.candidates(book, LOOSE) if not is_marked(book, tab))
            tab = name.find(book) or name.only(
                [t for t in loose if method.recognises(book.sheet(t))]
            )
            if tab:
                tabs[name.name] = tab
        if tabs:
            return method, tabs
    if path and Path(OFFICE_FILE).stem in path.name.casefold():
        message = f"This is not used as the office workbook, which must be named {OFFICE_FILE}."
        raise refusal(NO_INPUT_TAB, message)
    raise refusal(
        NO_INPUT_TAB,
        "There is no input tab; the workbook has "
        f"{listed(map(repr, book.sheet_names[:8])) or 'none'}. "
        f"Name the tab with a herd's data '{expected[0]}' (other methods: "
        f"{listed(expected[1:], 'or')}).",
    )
