"""Which pieces go into the report, the terminal and the table of many herds."""

import math
from dataclasses import replace

from popfit.presentation.common import heading, identity
from popfit.presentation.document import Block, Blocks, Callout, Document, Section, with_data
from popfit.presentation.herd import charts, evaluation_form, forecasts, model_tables, record, trust
from popfit.presentation.herd.view import HerdView
from popfit.presentation.overviews import Overview


def report(view: HerdView) -> Document:
    result = view.result
    drawn = (
        charts.population,
        charts.male_ratio,
        charts.juvenile_ratio,
        charts.survival,
        charts.harvest,
        charts.harvest_rates,
    )
    flaws = model_tables.notes_column(result)
    models: Blocks = [
        model_tables.comparison(result, *with_data(flaws), note=model_tables.legend(result)),
        model_tables.why_this_model(result),
        model_tables.parameters(result),
        model_tables.misfit(result),
        model_tables.yearly(result, wide=False),
        model_tables.yearly_rates(result),
    ]
    checks: Blocks = [
        Callout(replace(result.verdict, reasons=())),
        trust.checks(result),
        trust.integrated(result),
        trust.sensitivity(result),
    ]
    sections = [
        Section("evaluation", "", evaluation_form.first_page(view), own_page=True),
        Section("charts", "Charts", [chart(result) for chart in drawn]),
        Section("classification", "Classification summary", [evaluation_form.classification(view)]),
        Section("models", "Models", models),
        Section("trust", "How far to trust the estimate", checks),
        Section("quality", "Model quality", trust.rating(view.quality)),
        Section("forecast", "Forecast", forecasts.in_full(result, every_year=False)),
        Section("narrative", "Narrative", record.narrative(view)),
        Section("record", "Record", record.record(view)),
    ]
    title = f"{result.herd.jcr_year} - JCR Evaluation Form"
    return Document(title, heading(view.about, "Herd"), [s for s in sections if s.blocks])


def brief(view: HerdView) -> list[Block]:
    result = view.result
    return [
        model_tables.comparison(result),
        evaluation_form.headline(view),
        *forecasts.in_brief(result),
        Callout(result.verdict, most_reasons=4),
    ]


def overview(view: HerdView) -> Overview:
    result, figures = view.result, view.evaluation
    total, lower, upper = map(float, result.interval or (math.nan,) * 3)
    return Overview(
        view.about.unit,
        view.about.species,
        result.reported.name,
        result.verdict.label,
        result.herd.jcr_year,
        result.size,
        total,
        lower,
        upper,
        figures.from_objective,
        figures.trend,
        identity("herd", result.herd.data.species.name, view.about.unit),
        objective=figures.objective,
        by_year=[
            (int(year), float(size))
            for year, size in zip(result.herd.years, result.reported.trajectory.total, strict=True)
            if year <= result.herd.jcr_year
        ],
    )
