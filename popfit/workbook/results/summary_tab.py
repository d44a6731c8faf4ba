"""Writes Summary, where the season is set. Its figures follow the model chosen in its dropdown."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from popfit.herd.spreadsheet.models import INTEGRATED, MODELS, tab_of
from popfit.presentation.common import heading, warning_list
from popfit.presentation.document import Block, Callout, text_column
from popfit.presentation.herd import (
    charts,
    evaluation_form,
    forecasts,
    model_tables,
    record,
    year_to_year,
)
from popfit.presentation.herd.view import HerdView
from popfit.workbook.herd_reader import HerdInputs
from popfit.workbook.layout.block_tabs import NOTES, Page, page_width
from popfit.workbook.results import model_cells as cells
from popfit.workbook.settings import model_choice
from popfit.xlsx.sheet import Cell, quoted
from popfit.xlsx.writing import palette
from popfit.xlsx.writing.draft import Tab
from popfit.xlsx.writing.watching import Watch

RUN_AGAIN = "The inputs or the model have changed. Save, close and run popfit again."


def write_summary(
    tab: Tab,
    view: HerdView,
    inputs: HerdInputs,
    letters: Mapping[str, str],
    watches: Iterator[Watch],
    notes: Mapping[str, Cell],
) -> str:
    """Returns the cell that is 1 once the results are out of date."""
    of_this_run, live_blocks = _of_this_run(view), _live_blocks(view)
    page = Page(tab, page_width([*of_this_run, *live_blocks]))
    page.notes = notes
    about = view.about
    details = [about.biologist, f"Model date {about.date}" * bool(about.date)]
    page.title(heading(about, "Herd"), *filter(None, details))
    model, position = _dropdown(page, view, inputs.model_choice)
    changes = [f'{model}<>"{view.result.selected}"']
    for watch in watches:
        now, then = page.aside(watch.value, watch.formula), page.aside(watch.value)
        is_text = isinstance(watch.value, str)
        changes.append(f"{now}<>{then}" if is_text else f"ABS({now}-{then})>1E-4+{then}*1E-13")
    page.is_stale = page.aside(0, f"IFERROR(IF(OR({','.join(changes)}),1,0),1)")
    page.banner(page.is_stale, f"{RUN_AGAIN} Until then, the figures below come from the last fit.")
    page.live = _Links(view, inputs, letters, model, position)
    page.blocks(of_this_run, until_changed=True)
    page.blocks(live_blocks)
    page.finish()
    return f"{quoted(tab.name)}!{page.is_stale}"


def _of_this_run(view: HerdView) -> list[Block | None]:
    """What only a run can bring up to date, but for the headline's linked figures."""
    result = view.result
    return [
        evaluation_form.headline(view),
        Callout(result.verdict),
        evaluation_form.recommendation(result),
        year_to_year.why_this_year(result.herd),
        year_to_year.since_last_year(result),
        forecasts.season_options(result),
        *forecasts.advised_harvest(result),
    ]


def _live_blocks(view: HerdView) -> list[Block | None]:
    result = view.result
    notes = text_column("Notes", [""] * len(result.estimates), 3, NOTES)
    legend = (
        f"{model_tables.legend(result)} Type your reason for choosing a model under Notes: it is "
        "kept, and goes into the JCR."
    )
    yearly = model_tables.yearly(result, wide=True)
    return [
        model_tables.comparison(
            result, model_tables.notes_column(result), notes, note=legend, marks=False
        ),
        charts.population(result, any_model=True),
        *(chart(result) for chart in (charts.male_ratio, charts.survival, charts.harvest)),
        replace(yearly, title="Population estimates from the reported model"),
        warning_list(view.warnings),
        record.settings(view),
    ]


def _dropdown(page: Page, view: HerdView, choice: model_choice.ModelChoice) -> tuple[str, str]:
    """Returns the cells that hold the reported model's name and its place among the models."""
    tab, result = page.tab, view.result
    shown = result.herd.settings.reported_model or model_choice.LOWEST_AICC
    # Excel splits a typed list at its commas, so the choices stand in cells.
    lowest, *names = (page.aside(name) for name in (model_choice.LOWEST_AICC, *result.estimates))
    tab.put(page.row, 1, model_choice.LABEL, palette.HEADING, span=2)
    cell = tab.put(page.row, 3, shown, palette.BOX | palette.FIELD | palette.BOLD, span=2)
    tab.put(
        page.row,
        5,
        " ◄ Choose a model here. Try next season's harvest in DataInput.",
        palette.NOTE,
        span=page.width - 4,
    )
    tab.sheet.data_validation(
        cell.coordinate, {"validate": "list", "source": f"={lowest}:{names[-1]}"}
    )
    tab.free_cells.append(cell.coordinate)
    tab.hidden_names[model_choice.MEMORY] = choice.memory(shown)
    page.row += 2
    order, area = list(result.estimates), f"{names[0]}:{names[-1]}"
    best = order.index(result.comparison.best.name) + 1
    position = page.aside(
        order.index(result.selected) + 1, f"IFERROR(MATCH({cell.coordinate},{area},0),{best})"
    )
    return page.aside(result.selected, f"INDEX({area},{position})"), position


class _Links:
    """Ties Summary to the model tabs, so that the two can't disagree after an edit."""

    def __init__(
        self,
        view: HerdView,
        inputs: HerdInputs,
        letters: Mapping[str, str],
        model: str,
        position: str,
    ) -> None:
        self.result, self.herd, self.links = view.result, view.result.herd, inputs.links
        self.letters, self.model, self.position = letters, model, position

    def __call__(self, key: str, label: Any) -> str | None:
        if label in ("value", "detail"):
            return self._headline().get((key, label))
        if label in self.result.estimates:
            return self._of_model(key, label)
        if key == "integrated_total":
            return self._on_tab(INTEGRATED, "posthunt_total", label)
        return self._reported(key, label) if key in self.letters else None

    def _on_tab(self, model: str, key: str, year: int) -> str:
        row = cells.FIRST_ROW + self.herd.index(year)
        return f"{quoted(tab_of(model))}!{self.letters[key]}{row}"

    def _reported(self, key: str, year: int) -> str:
        choices = (self._on_tab(model, key, year) for model in self.result.estimates)
        return f"CHOOSE({self.position},{','.join(choices)})"

    def _headline(self) -> dict[tuple[str, str], str]:
        year = self.herd.jcr_year
        now, later = (self._reported("posthunt_total", each) for each in (year, year + 1))
        harvest = f'TEXT({self._reported("harvest_total", year + 1)},"#,##0")'
        is_typed = self.links.get(("harvest_typed", year + 1), "FALSE")
        if year + 1 <= self.herd.last_fit_year or year >= (self.herd.settings.last_year or 9999):
            is_typed = str(not self.herd.at_recent_rates[self.herd.jcr_index + 1]).upper()
        taken = (
            f'IF({is_typed},"a proposed harvest of "&{harvest},"a harvest of "&{harvest}&", at '
            'recent rates")'
        )
        formulas = {
            ("now", "value"): now,
            ("now", "detail"): f'{self.model}&" model"',
            ("next", "value"): later,
            (
                "next",
                "detail",
            ): f'IFERROR(TEXT(ROUND({later}/{now}-1,2),"+0%;-0%;0%"),"–")&" after "&{taken}',
        }
        if not math.isnan(objective := self.herd.objective[self.herd.jcr_index]):
            typed = self.links.get(("objective", year), '""')
            aim = (
                f"IF(N({typed})>0,{typed},{objective:.15g})"
                if "!" in typed
                else f"{objective:.15g}"
            )
            gap = f"({now}/{aim}-1)"
            side = f'IF(ABS({gap})<=0.005,"at",TEXT(ABS({gap}),"0%")&IF({gap}>0," above"," below"))'
            formulas["objective", "value"] = aim
            formulas["objective", "detail"] = f'"The herd is "&{side}&" objective"'
        return formulas

    def _of_model(self, key: str, name: str) -> str | None:
        if key == "size":
            return self._on_tab(name, "posthunt_total", self.herd.jcr_year)
        if key == "fit" and name in MODELS:
            return f"{quoted(tab_of(name))}!{cells.FIT_CELL}"
        ranks = self.result.comparison.ranking.ranks
        ranked = [model for model, rank in ranks.items() if not math.isnan(rank.score)]
        if name not in ranked:
            return None
        scores = {model: f"{quoted(tab_of(model))}!{cells.AICC_CELL}" for model in ranked}
        lowest = f"MIN({','.join(scores.values())})"
        support = {model: f"EXP(MAX(({lowest}-{score})/2,-700))" for model, score in scores.items()}
        weight = f"{support[name]}/({'+'.join(support.values())})"
        return {"score": scores[name], "delta": f"{scores[name]}-{lowest}", "weight": weight}.get(
            key
        )
