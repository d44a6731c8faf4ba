"""Reads a workbook so that every problem is listed, and no filled cell goes unmentioned."""

from collections.abc import Callable
from typing import TypeVar

from popfit.basics.notices import Findings, Notice, PopfitError
from popfit.tables.accounting import name_unused_cells, name_unused_columns
from popfit.tables.doubtful_results import refuse_missing_results, warn_of_doubtful_results
from popfit.tables.odd_figures import warn_of_codes, warn_of_looks, warn_of_merged_figures
from popfit.tables.other_tabs import warn_of_other_tabs
from popfit.xlsx.book import Book

# Spelled out here so that reading a herd needn't load the other methods.
LATER_METHODS_TABS = ("AgeAtHarvest", "PointCounts", "Counts", "Simulation", "Stages")
Content = TypeVar("Content")


def read_in_full(book: Book, read: Callable[[Findings], Content]) -> tuple[Content, Findings]:
    findings = Findings()
    try:
        content = read(findings)
        refuse_missing_results(book, findings)
        findings.stop_on_errors()
    except PopfitError as error:
        refuse_missing_results(book, findings)
        for table in findings.cells.tables.values():
            name_unused_columns(table, findings)
        # A problem that ends the reading mustn't hide those found before it.
        problems = dict.fromkeys((*findings.errors, *error.problems))
        raise PopfitError(sorted(problems, key=Notice.place), findings.warnings) from error
    _account_for_everything(book, findings)
    return content, findings


def _account_for_everything(book: Book, findings: Findings) -> None:
    """What the biologist sees and what popfit used can differ either way."""
    tables = findings.cells.tables
    for tab in book.sheets_read:
        warn_of_looks(book.sheet(tab), tables.get(tab), findings)
    warn_of_doubtful_results(book, findings)
    for table in tables.values():
        warn_of_merged_figures(table, findings)
        warn_of_codes(table, findings)
        name_unused_columns(table, findings)
        name_unused_cells(table, findings)
    warn_of_other_tabs(book, LATER_METHODS_TABS, findings)
