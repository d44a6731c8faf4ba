"""Prints tables and findings. Plain text when piped, and never reads users' text as markup."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from popfit.basics.notices import Notice, remarks_among, without_remarks
from popfit.presentation.document import Block, Callout, Facts, Paragraph, Table, shown

_COLOURS = {"sound": "green", "caution": "yellow", "unreliable": "red"}
_PIPED_WIDTH = 120
_SHOWN_OF_A_KIND = 2


def _text(words: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", words), style)


def _shortened(warnings: Sequence[Notice]) -> list[str]:
    seen: Counter[str] = Counter()
    lines = []
    for warning in warnings:
        seen[warning.code] += 1
        if seen[warning.code] <= _SHOWN_OF_A_KIND:
            lines.append(str(warning))
    left_out = len(warnings) - len(lines)
    if left_out <= 1:
        return list(map(str, warnings))
    return [*lines, f"The report and the Summary tab list {left_out} more of these."]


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

    def warnings(self, notices: Sequence[Notice], every_one: bool = False) -> None:
        """Remarks, and long runs of one kind of warning, are printed only for `every_one`."""
        warnings = without_remarks(notices)
        self._titled("Warnings", list(map(str, warnings)) if every_one else _shortened(warnings))
        if every_one:
            self._titled("Remarks", list(map(str, remarks_among(notices))))

    def _titled(self, title: str, lines: Sequence[str]) -> None:
        if lines:
            self.say(f"\n{title}", "bold")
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
                        detail = f"  ({fact.detail})" if fact.detail else ""
                        self.say(f"{fact.label + ':':<{width}} {fact.text}{detail}")
                case Callout():
                    self.say(block.verdict.message, f"bold {_COLOURS[block.verdict.level]}")
                    self.points(block.points)
                case Paragraph():
                    self.say(block.text)

    def _table(self, table: Table) -> None:
        self.say(f"{table.title} (* reported)" if table.marked else table.title, "bold")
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
            if marked:
                cells[0] += " *"
            drawn.add_row(*map(_text, cells), style="bold" if marked else None)
        self.console.print(drawn)
