"""A method whose input is a plain table and whose results fit on one Summary tab."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

from popfit.basics.about import About
from popfit.basics.notices import Findings
from popfit.basics.options import Choices
from popfit.methods.method import Analysis, Data, Method, Result
from popfit.presentation.common import (
    Presented,
    heading,
    identity,
    input_box,
    provenance,
    warning_list,
)
from popfit.presentation.document import Block, Callout, Document, Section
from popfit.presentation.overviews import Overview
from popfit.workbook.other_methods.input_tab import InputTab, TabLayout
from popfit.xlsx.book import Book
from popfit.xlsx.sheet import Sheet
from popfit.xlsx.writing.draft import Draft


class TabularMethod(Method[Data, Result]):
    def __init__(
        self, name: str, title: str, layouts: Sequence[TabLayout], model_names: Sequence[str] = ()
    ) -> None:
        self.name, self.title, self.layouts, self.model_names = name, title, layouts, model_names
        self.input_tabs = tuple(layout.tab for layout in layouts)

    @abstractmethod
    def read_tabs(self, tabs: Sequence[InputTab], reported_model: str | None) -> Data: ...

    @abstractmethod
    def present(self, data: Data, result: Result) -> Presented: ...

    def models_for(self, data: Data) -> Sequence[str]:
        return self.model_names

    def recognises(self, sheet: Sheet) -> bool:
        return any(layout.recognises(sheet) for layout in self.layouts)

    def read(
        self,
        book: Book,
        tabs: Mapping[str, str],
        choices: Choices,
        office: object,
        findings: Findings,
    ) -> tuple[About, Data]:
        opened = [
            InputTab(book, tabs[each.tab.name], each, findings)
            for each in self.layouts
            if each.tab.name in tabs
        ]
        data = self.read_tabs(opened, choices.model)
        if choices.model and choices.model not in self.models_for(data):
            findings.warn(
                "unused-option",
                f"There is no model '{choices.model}' for these data, so that choice is ignored.",
            )
        if choices != Choices(choices.quick, choices.model):
            findings.warn(
                "unused-option",
                "Options about survival, winters and trend counts are for herds, and are ignored "
                "here.",
            )
        return max((tab.about for tab in opened), key=lambda about: bool(about.unit)), data

    def draft_blank(self, draft: Draft, species: str) -> None:
        self.layouts[0].draft_blank(draft, species)

    def view(self, analysis: Analysis[Data, Result]) -> Presented:
        return self.present(analysis.inputs.data, analysis.result)

    def as_json(self, analysis: Analysis[Data, Result]) -> dict[str, Any]:
        return {"herd": analysis.inputs.about.as_json(), **analysis.view.json}

    def brief(self, analysis: Analysis[Data, Result]) -> list[Block | None]:
        return [*analysis.view.main, Callout(analysis.result.verdict)]

    def report(self, analysis: Analysis[Data, Result]) -> Document:
        inputs, verdict, presented = analysis.inputs, analysis.result.verdict, analysis.view
        others = warning_list(analysis.warnings_beyond_verdict)
        sections = [
            Section("result", "", [input_box(inputs.about), Callout(verdict), *presented.main]),
            Section("details", "Details", presented.details, is_appendix=True),
            Section("record", "Record", [others, provenance(inputs.digest)], is_appendix=True),
        ]
        return Document(self.title, heading(inputs.about, ""), sections)

    def overview(self, analysis: Analysis[Data, Result]) -> Overview:
        about, shown = analysis.inputs.about, analysis.view
        return Overview(
            about.unit,
            about.species,
            analysis.selected or "",
            analysis.result.verdict.label,
            shown.year,
            float(shown.estimate),
            lower=float(shown.lower),
            upper=float(shown.upper),
            trend=float(shown.trend),
            identity=identity(self.name, about.species, about.unit),
            reason=next(iter(analysis.result.verdict.reasons), ""),
        )
