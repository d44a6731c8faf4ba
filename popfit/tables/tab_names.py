"""Finds a tab by name, whatever its case, spacing or abbreviation."""

import difflib
from dataclasses import dataclass

from popfit.basics.notices import refusal
from popfit.basics.wording import listed, squeezed
from popfit.xlsx.book import Book

EXACT, ALIAS, LOOSE = 3, 2, 1


@dataclass(frozen=True)
class TabName:
    """`aliases` can mean nothing else. A `loose` name counts only if the tab's table fits."""

    name: str
    aliases: str = ""
    loose: str = ""

    def match(self, tab: str) -> int:
        own, typed = squeezed(self.name), squeezed(tab)
        if typed == own:
            return EXACT
        if typed in (own + "s", own.removesuffix("s"), *self.aliases.split()):
            return ALIAS
        slipped = difflib.SequenceMatcher(None, own, typed).ratio() > 0.8
        return LOOSE if slipped or own in typed or typed in self.loose.split() else 0

    def candidates(self, book: Book, strength: int) -> list[str]:
        return [tab for tab in book.sheet_names if self.match(tab) == strength]

    def find(self, book: Book) -> str | None:
        """The tab with this name or an alias."""
        book.tabs_sought.append(self.name)
        return self.only(self.candidates(book, EXACT) or self.candidates(book, ALIAS))

    def only(self, tabs: list[str]) -> str | None:
        if len(tabs) > 1 and self.name not in tabs:
            raise refusal(
                "ambiguous-tab",
                f"The tabs {listed(map(repr, tabs))} could each be the {self.name} tab. Name the "
                f"right one '{self.name}'.",
                f"{tabs[1]}!A1",
            )
        return self.name if self.name in tabs else next(iter(tabs), None)
