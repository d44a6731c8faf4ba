"""What an import leaves in a workbook for the next one, under a hidden name."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from popfit.importing.fields import HARVEST, Figures
from popfit.xlsx.book import Book
from popfit.xlsx.package import serialise
from popfit.xlsx.writing.draft import add_hidden_names, defined_names

_NAME = "popfit_import"
_LONGEST_CODE = 30


class Memo(NamedTuple):
    """`code` finds the herd once it is renamed. `harvest_year` is the last that a table gave."""

    code: str = ""
    harvest_year: int = 0

    def after(self, code: str, figures: Figures) -> "Memo":
        hunted = [year for year, own in figures.items() if has_harvest(own)]
        return Memo(code[:_LONGEST_CODE] or self.code, max([self.harvest_year, *hunted]))


def has_harvest(figures: Mapping[str, float]) -> bool:
    return any(field in figures for field in HARVEST)


def memo_of(book: Book) -> Memo:
    with suppress(ValueError, TypeError):
        text = book.names.get((None, _NAME), "").removeprefix("=")
        code, year = json.loads(text[1:-1].replace('""', '"'))
        return Memo(str(code), int(year))
    return Memo()


def record_memo(book: Book, memo: Memo) -> None:
    root = book.package.tree(book.part)
    for earlier in defined_names(root).findall(f"*[@name='{_NAME}']"):
        earlier.getparent().remove(earlier)
    text = json.dumps(memo).replace('"', '""')
    add_hidden_names(root, {_NAME: f'"{text}"'})
    book.package.write(book.part, serialise(root))
