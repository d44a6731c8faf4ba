"""The pieces that the terminal, the result tabs and the reports are made of."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any, ClassVar, Literal

from popfit.basics.verdict import Verdict
from popfit.presentation.formats import COUNT, TEXT, Form, Value, is_missing

# A list, or an array.
Values = Any


@dataclass(frozen=True)
class Column:
    """`form` may differ by row. `width` is relative to a column of numbers."""

    heading: str
    values: Values
    form: Form | Sequence[Form] = COUNT
    group: str = ""
    width: int = 1
    key: str = ""
    links: Sequence[str] = ()

    @property
    def is_text(self) -> bool:
        return self.form is TEXT

    @property
    def is_empty(self) -> bool:
        return all(is_missing(value) or value == "" for value in self.values)

    @property
    def full_heading(self) -> str:
        return f"{self.group}: {self.heading}" if self.group else self.heading

    def form_at(self, row: int) -> Form:
        return self.form if isinstance(self.form, Form) else self.form[row]


def text_column(heading: str, values: Sequence[Value], width: int = 2, key: str = "") -> Column:
    return Column(heading, values, TEXT, width=width, key=key)


def with_data(*columns: Column) -> list[Column]:
    return [column for column in columns if not column.is_empty]


@dataclass(frozen=True)
class Table:
    """`marked` rows stand out; `projected` rows are not estimates. `key` names its CSV file."""

    kind: ClassVar[str] = "table"
    key: str
    title: str
    columns: Sequence[Column]
    note: str = ""
    marked: Collection[int] = ()
    projected: Collection[int] = ()

    def __len__(self) -> int:
        return len(self.columns[0].values)

    @cached_property
    def texts(self) -> list[list[str]]:
        """Each column as it is printed."""
        return [[c.form_at(row)(c.values[row]) for row in range(len(self))] for c in self.columns]

    @property
    def rows(self) -> list[list[str]]:
        """New lists, which the caller may change."""
        return list(map(list, zip(*self.texts, strict=True)))

    @property
    def has_headings(self) -> bool:
        return any(column.heading for column in self.columns)

    @property
    def columns_before_figures(self) -> int:
        """After so many columns there are no more words or links."""
        return max((n for n, c in enumerate(self.columns, 1) if c.is_text or c.links), default=0)

    @cached_property
    def has_prose(self) -> bool:
        texts = (value for column in self.columns if column.is_text for value in column.values)
        return any(isinstance(text, str) and len(text) > 45 for text in texts)

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The upper row of headings with each one's number of columns; empty if there is none."""
        runs = [(name, len(list(run))) for name, run in groupby(c.group for c in self.columns)]
        return runs if any(name for name, _ in runs) else []


@dataclass(frozen=True)
class Series:
    """`low` and `high` are error bars on points, and otherwise a band. A range has no line."""

    label: str
    x: Values
    y: Values
    style: Literal["line", "points", "bars", "target", "range"] = "line"
    tone: int = 0
    low: Values = None
    high: Values = None
    key: str = ""

    @property
    def is_empty(self) -> bool:
        return all(map(is_missing, self.y))


@dataclass(frozen=True)
class Chart:
    kind: ClassVar[str] = "chart"
    key: str
    title: str
    alt: str
    y_label: str
    all_series: Sequence[Series]
    form: Form = COUNT
    x_label: str = ""
    projected_from: float | None = None
    categories: Sequence[str] = ()
    # Charts that are compared are given the same top.
    y_top: float | None = None

    @cached_property
    def series(self) -> list[Series]:
        return [series for series in self.all_series if not series.is_empty]

    @property
    def has_bars(self) -> bool:
        return any(series.style == "bars" for series in self.series)


@dataclass(frozen=True)
class Paragraph:
    kind: ClassVar[str] = "paragraph"
    text: str


@dataclass(frozen=True)
class Heading:
    """A writer's own heading, within a section."""

    kind: ClassVar[str] = "heading"
    text: str
    is_minor: bool = False


@dataclass(frozen=True)
class Item:
    """`number` is as the writer typed it, such as "2." or "b)". A bullet has none."""

    text: str
    number: str = ""
    is_nested: bool = False


@dataclass(frozen=True)
class Listing:
    """A writer's own list."""

    kind: ClassVar[str] = "listing"
    items: Sequence[Item]

    @property
    def text(self) -> str:
        """A template prints `text` for any kind of block that it doesn't know."""
        return "\n".join(
            f"{'    ' if item.is_nested else ''}{item.number or '•'} {item.text}"
            for item in self.items
        )


@dataclass(frozen=True)
class Bullets:
    kind: ClassVar[str] = "bullets"
    title: str
    items: Sequence[str]


@dataclass(frozen=True)
class Fact:
    label: str
    value: Value
    form: Form = COUNT
    detail: str = ""
    key: str = ""

    @property
    def text(self) -> str:
        return self.form(self.value)


@dataclass(frozen=True)
class Facts:
    """Labels with values. `headline` facts are set large, side by side."""

    kind: ClassVar[str] = "facts"
    title: str
    all_facts: Sequence[Fact]
    headline: bool = False

    @property
    def facts(self) -> list[Fact]:
        return [fact for fact in self.all_facts if not is_missing(fact.value) and fact.value != ""]


@dataclass(frozen=True)
class Callout:
    kind: ClassVar[str] = "callout"
    verdict: Verdict

    @property
    def points(self) -> list[str]:
        return list(filter(None, (*self.verdict.reasons, self.verdict.data_that_would_help)))


Block = Table | Chart | Paragraph | Heading | Listing | Bullets | Facts | Callout


Blocks = list[Block | None]


def shown(blocks: Sequence[Block | None]) -> list[Block]:
    """Without those that have nothing in them."""

    def has_content(block: Block) -> bool:
        match block:
            case Table():
                return bool(block.columns and len(block))
            case Chart():
                return bool(block.series)
            case Bullets() | Listing():
                return bool(block.items)
            case Facts():
                return bool(block.facts)
            case _:
                return True

    return [block for block in blocks if block is not None and has_content(block)]


def runs(blocks: Sequence[Block]) -> list[list[Block]]:
    """Neighbouring charts together, to stand side by side; every other block alone."""
    grouped: list[list[Block]] = []
    for block in blocks:
        if grouped and block.kind == grouped[-1][0].kind == "chart":
            grouped[-1].append(block)
        else:
            grouped.append([block])
    return grouped


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    all_blocks: Sequence[Block | None]
    own_page: bool = False
    is_appendix: bool = False

    @cached_property
    def blocks(self) -> list[Block]:
        return shown(self.all_blocks)


APPENDIX = Section("appendix", "Appendix", (), is_appendix=True)


@dataclass(frozen=True)
class Document:
    """`agency` is the workbook's own, which wins over the office's in the letterhead."""

    title: str
    subtitle: str
    sections: Sequence[Section]
    agency: str = ""

    @property
    def blocks(self) -> Iterator[Block]:
        return (block for section in self.sections for block in section.blocks)

    @property
    def jcr_year(self) -> int | None:
        """A JCR's title opens with its year. Other reports have none."""
        year = re.match(r"\d{4}\b", self.title)
        return int(year[0]) if year else None

    def as_printed(self, brief: bool) -> "Document":
        """The report proper and then, unless `brief`, the appendix under its heading."""
        sections = [section for section in self.sections if section.blocks]
        proper = [section for section in sections if not section.is_appendix]
        appendix = [section for section in sections if section.is_appendix and not brief]
        return replace(self, sections=[*proper, APPENDIX, *appendix] if appendix else proper)
