"""Finds out which method a workbook is for, and reads its inputs."""

from pathlib import Path
from typing import Any

from popfit.basics.notices import NO_INPUT_TAB, Findings, Notice, PopfitError, refusal
from popfit.basics.options import Choices
from popfit.basics.wording import listed
from popfit.methods import METHOD_NAMES, method_named
from popfit.methods.method import Inputs, Method
from popfit.tables.accounting import name_unused_cells, name_unused_columns
from popfit.tables.as_read import tabs_as_read
from popfit.tables.odd_figures import warn_of_codes, warn_of_looks, warn_of_merged_figures
from popfit.tables.other_tabs import warn_of_other_tabs
from popfit.tables.tab_names import LOOSE
from popfit.xlsx.book import Book
from popfit.xlsx.ownership import is_marked

# Spelled out here so that reading a herd needn't load the other methods.
LATER_METHODS_TABS = ("AgeAtHarvest", "PointCounts", "Counts", "Simulation", "Stages")


def read_inputs(book: Book, choices: Choices, path: Path | None = None) -> Inputs[Any]:
    """`path` is where the workbook is, or will be, which decides its office workbook."""
    method, tabs = _find_method(book)
    findings = Findings()
    try:
        about, data = method.read(book, tabs, choices, findings)
        findings.stop_on_errors()
    except PopfitError as error:
        for table in findings.cells.tables.values():
            name_unused_columns(table, findings)
        # A problem that ends the reading mustn't hide those found before it.
        problems = dict.fromkeys((*findings.errors, *error.problems))
        raise PopfitError(sorted(problems, key=Notice.place), findings.warnings) from error
    _account_for_everything(book, findings)
    return Inputs(method, about, data, findings.warnings, tabs_as_read(findings.cells))


def _account_for_everything(book: Book, findings: Findings) -> None:
    """What the biologist sees and what popfit used can differ either way."""
    tables = findings.cells.tables
    for tab in book.sheets_read:
        warn_of_looks(book.sheet(tab), tables.get(tab), findings)
    for table in tables.values():
        warn_of_merged_figures(table, findings)
        warn_of_codes(table, findings)
        name_unused_columns(table, findings)
        name_unused_cells(table, findings)
    warn_of_other_tabs(book, LATER_METHODS_TABS, findings)


def _find_method(book: Book) -> tuple["Method[Any, Any]", dict[str, str]]:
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
    raise refusal(
        NO_INPUT_TAB,
        "There is no input tab; the workbook has "
        f"{listed(map(repr, book.sheet_names[:8])) or 'none'}. "
        f"Name the tab with a herd's data '{expected[0]}' (other methods: "
        f"{listed(expected[1:], 'or')}).",
    )
