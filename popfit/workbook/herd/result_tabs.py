"""Drafts all of a herd's result tabs."""

import math
from collections.abc import Mapping
from typing import Any

from popfit.herd.analysis import HerdResult
from popfit.herd.spreadsheet.models import MODELS
from popfit.presentation.common import heading, input_box, warning_list
from popfit.presentation.document import Block, Callout, Paragraph, text_column
from popfit.presentation.herd import charts, evaluation_form, forecasts, model_tables, record, trust
from popfit.presentation.herd.view import HerdView
from popfit.workbook.book import Book
from popfit.workbook.herd import model_cells as cells
from popfit.workbook.herd.model_columns import ModelColumns
from popfit.workbook.herd.model_tab import write_model_tab
from popfit.workbook.herd.reader import HerdInputs
from popfit.workbook.herd.settings_reader import SETTINGS_TAB
from popfit.workbook.herd.settings_tab import refresh_values_in_use, write_settings_tab
from popfit.workbook.ownership import is_marked
from popfit.workbook.sheet import quoted
from popfit.workbook.writing.block_tabs import NOTES, SUMMARY, write_blocks
from popfit.workbook.writing.draft import Draft
from popfit.workbook.writing.renaming import renamed

CHECKS, FORECAST = "Checks", "Forecast"


def result_tab_names(book: Book, result: HerdResult) -> list[str]:
    """A quick run has no forecast, but mustn't leave an older one standing."""
    has_forecast = result.forecast or is_marked(book, FORECAST)
    return [SUMMARY, CHECKS, *[FORECAST] * bool(has_forecast), *(m.tab for m in MODELS.values())]


def draft_result_tabs(book: Book, inputs: HerdInputs, view: HerdView, draft: Draft) -> None:
    result, title = view.result, heading(view.about, "Herd")
    tabs = {name: draft.result_tab(name) for name in result_tab_names(book, result)}
    assumptions = {
        key: renamed(link, draft.renames) for key, link in inputs.assumption_links.items()
    }
    for fit in result.comparison.fits.values():
        columns = ModelColumns(result.herd, fit, inputs.links)
        letters = write_model_tab(tabs[fit.model.tab], columns, title, assumptions)
    live = _SummaryLinks(view, letters)
    write_blocks(tabs[SUMMARY], title, _summary(view), live)
    checks = [
        Callout(result.verdict),
        trust.checks(result),
        trust.integrated(result),
        trust.retrospective(result),
        trust.sensitivity(result),
        *trust.rating(view.quality),
    ]
    write_blocks(tabs[CHECKS], f"Checks: {title}", checks)
    if FORECAST in tabs:
        none = [Paragraph("The last run was --quick, which makes no forecast. Run without it.")]
        write_blocks(tabs[FORECAST], f"Forecast: {title}", forecasts.in_full(result, True) or none)
    if SETTINGS_TAB.find(book) or book.tab(SETTINGS_TAB.name):
        refresh_values_in_use(book, result.herd, inputs.settings)
    else:
        write_settings_tab(draft, inputs.solver, result.herd, inputs.settings)


def _summary(view: HerdView) -> list[Block | None]:
    result = view.result
    notes = text_column("Notes", [""] * len(MODELS), 3, NOTES)
    legend = (
        f"{model_tables.why_this_model(result).text} {model_tables.legend(result)} What you type "
        "under Notes is kept. The two tables follow the model tabs; the rest changes on the next "
        "run."
    )
    drawn = (charts.population, charts.male_ratio, charts.survival, charts.harvest)
    return [
        input_box(view.about, "Herd unit"),
        Callout(result.verdict),
        evaluation_form.headline(view),
        model_tables.comparison(result, model_tables.notes_column(result), notes, note=legend),
        model_tables.yearly(result, wide=True),
        *(chart(result) for chart in drawn),
        warning_list(view.warnings),
        record.settings(view),
    ]


class _SummaryLinks:
    """Ties Summary to the model tabs, so that the two can't disagree after an edit."""

    def __init__(self, view: HerdView, letters: Mapping[str, str]) -> None:
        self.herd, self.letters = view.result.herd, letters
        self.reported = view.result.reported.name
        self.ranks = view.result.comparison.ranking.ranks

    def __call__(self, key: str, label: Any) -> str | None:
        if label in MODELS:
            return self._of_model(key, label)
        if key in self.letters and self.reported in MODELS:
            return _on_tab(self.reported, self._cell(key, label))
        return None

    def _cell(self, key: str, year: int) -> str:
        return f"{self.letters[key]}{cells.FIRST_ROW + self.herd.index(year)}"

    def _of_model(self, key: str, name: str) -> str | None:
        if key in ("fit", "size"):
            size = self._cell("posthunt_total", self.herd.jcr_year)
            return _on_tab(name, cells.FIT_CELL if key == "fit" else size)
        ranked = [model for model, rank in self.ranks.items() if not math.isnan(rank.score)]
        if name not in ranked:
            return None
        scores = {model: _on_tab(model, cells.AICC_CELL) for model in ranked}
        lowest = f"MIN({','.join(scores.values())})"
        support = {model: f"EXP(MAX(({lowest}-{score})/2,-700))" for model, score in scores.items()}
        weight = f"{support[name]}/({'+'.join(support.values())})"
        return {"score": scores[name], "delta": f"{scores[name]}-{lowest}", "weight": weight}.get(
            key
        )


def _on_tab(model: str, cell: str) -> str:
    return f"{quoted(MODELS[model].tab)}!{cell}"
