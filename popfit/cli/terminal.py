"""Prints tables and findings. Plain text when piped, and never reads users' text as markup."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from popfit.basics.notices import Notice
from popfit.presentation.document import Block, Callout, Facts, Paragraph, Table, shown

_COLOURS = {"sound": "green", "caution": "yellow", "unreliable": "red"}
_PIPED_WIDTH, _SHOWN_OF_A_KIND = 120, 2


def _text(words: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", words), style)


class Terminal:
    def __init__(self, to_stderr: bool = False) -> None:
        self.console = Console(stderr=to_stderr, highlight=False)
        if not self.console.is_terminal:
            self.console.width = _PIPED_WIDTH

    def say(self, words: str, style: str = "") -> None:
        # In a log, a message stays on one line so that it can be searched for.
        self.console.print(_text(words, style), soft_wrap=not self.console.is_terminal)

    def points(self, items: Iterable[str]) -> None:
        for item in items:
            self.say(f"  - {item}")

    def warnings(self, warnings: Sequence[Notice], every_one: bool = False) -> None:
        seen: Counter[str] = Counter()
        lines = []
        for warning in warnings:
            seen[warning.code] += 1
            if every_one or seen[warning.code] <= _SHOWN_OF_A_KIND:
                lines.append(str(warning))
        if (others := len(warnings) - len(lines)) > 1:
            lines.append(f"The report and the Summary tab list {others} more of these.")
        else:
            lines = list(map(str, warnings))
        if lines:
            self.say("\nWarnings", "bold")
            self.points(lines)

    def blocks(self, blocks: Sequence[Block | None]) -> None:
        for block in shown(blocks):
            self.say("")
            match block:
                case Table():
                    self._table(block)
                case Facts():
                    width = max(len(fact.label) for fact in block.facts) + 1
                    for fact in block.facts:
                        self.say(
                            f"{fact.label + ':':<{width}} {fact.text}"
                            + f"  ({fact.detail})" * bool(fact.detail)
                        )
                case Callout():
                    self.say(block.verdict.message, f"bold {_COLOURS[block.verdict.level]}")
                    self.points(block.points)
                case Paragraph():
                    self.say(block.text)

    def _table(self, table: Table) -> None:
        self.say(table.title + " (* reported)" * bool(table.marked), "bold")
        lines = box.SIMPLE_HEAD if self.console.is_terminal else None
        drawn = RichTable(box=lines, show_edge=False, pad_edge=False)
        for column in table.columns:
            drawn.add_column(
                _text(column.heading),
                justify="left" if column.is_text else "right",
                overflow="fold",
            )
        for row, cells in enumerate(table.rows):
            marked = row in table.marked
            cells[0] += " *" * marked
            drawn.add_row(*map(_text, cells), style="bold" if marked else None)
        self.console.print(drawn)
