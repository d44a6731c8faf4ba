"""Finds out which method a workbook is for, and reads its inputs."""

from typing import Any

from popfit.basics.notices import NO_INPUT_TAB, Findings, Notice, PopfitError, refusal
from popfit.basics.options import Choices
from popfit.basics.wording import listed
from popfit.methods import METHOD_NAMES, method_named
from popfit.methods.method import Inputs, Method
from popfit.workbook.book import Book
from popfit.workbook.ownership import is_marked
from popfit.workbook.tab_names import LOOSE


def read_inputs(book: Book, choices: Choices) -> Inputs[Any]:
    method, tabs = _find_method(book)
    findings = Findings()
    try:
        about, data = method.read(book, tabs, choices, findings)
        findings.stop_on_errors()
    except PopfitError as error:
        # A problem that ends the reading mustn't hide those found before it.
        problems = dict.fromkeys((*findings.errors, *error.problems))
        raise PopfitError(sorted(problems, key=Notice.place), findings.warnings) from error
    return Inputs(method, about, data, findings.warnings)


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
