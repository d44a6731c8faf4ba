"""What a method has to supply, and the inputs and analysis that pass through the pipeline."""

import datetime
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

import numpy as np

from popfit.basics.about import About
from popfit.basics.cell_record import TabAsRead
from popfit.basics.digest import digest
from popfit.basics.notices import Findings, Notice
from popfit.basics.office import Office
from popfit.basics.options import Choices
from popfit.basics.verdict import Verdict
from popfit.basics.version import JSON_FORMAT
from popfit.presentation.document import Block, Document
from popfit.presentation.overviews import Overview
from popfit.tables.tab_names import TabName
from popfit.workbook.layout.block_tabs import SUMMARY, write_blocks
from popfit.xlsx.book import Book
from popfit.xlsx.sheet import Sheet
from popfit.xlsx.writing.draft import Draft

if TYPE_CHECKING:
    from popfit.workbook.settings.given_settings import Layer


class Concluded(Protocol):
    """Every method's result has these."""

    @property
    def selected(self) -> str | None: ...
    @property
    def verdict(self) -> Verdict: ...
    @property
    def warnings(self) -> tuple[Notice, ...]: ...


Data = TypeVar("Data")
Result = TypeVar("Result", bound=Concluded)


@dataclass(frozen=True)
class Inputs(Generic[Data]):
    method: "Method[Data, Any]"
    about: About
    data: Data
    warnings: tuple[Notice, ...]
    as_read: tuple[TabAsRead, ...] = ()
    office: Office | None = None

    @cached_property
    def digest(self) -> str:
        return digest(self.about, self.method.content(self.data))

    @property
    def inherited(self) -> tuple[str, ...]:
        """The settings in force from the office workbook, such as 'Severe winters = 2022-23'."""
        return self.method.inherited(self.data)

    @property
    def office_as_json(self) -> dict[str, Any] | None:
        if (office := self.office) is None:
            return None
        return {"file": office.name, "agency": office.agency or None, "inherited": self.inherited}


@dataclass(frozen=True)
class Analysis(Generic[Data, Result]):
    """`selected`, `warnings` and `to_dict` are public."""

    inputs: Inputs[Data]
    result: Result

    @property
    def method(self) -> "Method[Data, Result]":
        return self.inputs.method

    @cached_property
    def view(self) -> Any:
        """The figures that the outputs share, worked out once."""
        return self.method.view(self)

    @cached_property
    def overview(self) -> Overview:
        return self.method.overview(self)

    @property
    def selected(self) -> str | None:
        return self.result.selected

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return (*self.inputs.warnings, *self.result.warnings)

    @property
    def warnings_beyond_verdict(self) -> list[Notice]:
        return [w for w in self.warnings if str(w) not in self.result.verdict.reasons]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        envelope = {"format": JSON_FORMAT, "method": self.method.name, "selected": self.selected}
        closing = {
            "verdict": asdict(self.result.verdict),
            "warnings": [asdict(warning) for warning in self.warnings],
            "office": self.inputs.office_as_json,
            "input_hash": self.inputs.digest,
        }
        return _plain(envelope | self.method.as_json(self) | closing)


def _plain(item: Any) -> Any:
    if isinstance(item, float):
        return float(item) if math.isfinite(item) else None
    if isinstance(item, np.ndarray | np.generic):
        return _plain(item.tolist())
    if isinstance(item, list | tuple):
        return list(map(_plain, item))
    if isinstance(item, Mapping):
        return {key: _plain(value) for key, value in item.items()}
    return item.isoformat() if isinstance(item, datetime.date) else item


class Method(ABC, Generic[Data, Result]):
    name: str
    input_tabs: tuple[TabName, ...]
    model_names: Sequence[str] = ()

    @abstractmethod
    def recognises(self, sheet: Sheet) -> bool:
        """Whether the sheet holds this method's table."""

    @abstractmethod
    def read(
        self,
        book: Book,
        tabs: Mapping[str, str],
        choices: Choices,
        office: "Layer | None",
        findings: Findings,
    ) -> tuple[About, Data]:
        """`tabs` gives the workbook's own name for each input tab that it has.

        `office` has the office workbook's settings for herds, if there is such a workbook.
        """

    @abstractmethod
    def analyse(self, data: Data, quick: bool) -> Result: ...

    @abstractmethod
    def view(self, analysis: Analysis[Data, Result]) -> object:
        """The figures that the outputs share. They take it from `analysis.view`."""

    @abstractmethod
    def as_json(self, analysis: Analysis[Data, Result]) -> dict[str, Any]: ...

    @abstractmethod
    def brief(self, analysis: Analysis[Data, Result]) -> Sequence[Block | None]:
        """What the terminal shows."""

    @abstractmethod
    def report(self, analysis: Analysis[Data, Result]) -> Document: ...

    @abstractmethod
    def overview(self, analysis: Analysis[Data, Result]) -> Overview: ...

    @abstractmethod
    def draft_blank(self, draft: Draft, species: str) -> None: ...

    def inherited(self, data: Data) -> tuple[str, ...]:
        return ()

    def content(self, data: Data) -> object:
        """What the hash of the inputs covers."""
        return data

    def result_tabs(self, book: Book, analysis: Analysis[Data, Result]) -> list[str]:
        return [SUMMARY]

    def draft_results(self, book: Book, analysis: Analysis[Data, Result], draft: Draft) -> None:
        """Unless a method has tabs of its own, Summary repeats the report."""
        report = self.report(analysis)
        write_blocks(draft.result_tab(SUMMARY), report.title, list(report.blocks))
