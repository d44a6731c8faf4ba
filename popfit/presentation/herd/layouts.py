"""Which pieces go into the report and the terminal."""

from popfit.presentation.common import heading
from popfit.presentation.document import (
    Block,
    Blocks,
    Callout,
    Document,
    Paragraph,
    Section,
    shown,
    with_data,
)
from popfit.presentation.herd import (
    charts,
    evaluation_form,
    forecasts,
    model_tables,
    record,
    trust,
    year_to_year,
)
from popfit.presentation.herd.narrative import narrative
from popfit.presentation.herd.view import HerdView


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
    notes = with_data(model_tables.notes_column(result))
    choice: Blocks = [
        model_tables.comparison(result, *notes, note=model_tables.legend(result)),
        model_tables.why_this_model(view),
        year_to_year.since_last_year(result),
        trust.rating(view.quality),
    ]
    model: Blocks = [
        model_tables.parameters(result),
        model_tables.misfit(result),
        model_tables.yearly(result, wide=False),
        model_tables.yearly_rates(result),
    ]
    appendix: list[tuple[str, str, Blocks]] = [
        ("model-details", f"The {result.selected} model", model),
        ("trust", "How far to trust the estimate", trust.details(result)),
        ("quality", "Model quality", [trust.rating_criteria(view.quality)]),
        ("forecast", "Forecast", [*forecasts.in_full(result, every_year=False)]),
        ("record", "Record", record.record(view)),
    ]
    sections = [
        Section("evaluation", "", evaluation_form.first_page(view), own_page=True),
        Section("narrative", "Narrative", narrative(view)),
        Section("charts", "Charts", [chart(result) for chart in drawn]),
        Section("classification", "Classification summary", [evaluation_form.classification(view)]),
        Section(
            "season",
            "The coming season",
            [forecasts.season_options(result), *forecasts.advice(result, with_disagreement=False)],
        ),
        Section("models", "Model choice and rating", choice),
        *(Section(*part, is_appendix=True) for part in appendix),
    ]
    title = f"{result.herd.jcr_year} - JCR Evaluation Form"
    return Document(title, heading(view.about, "Herd"), [s for s in sections if s.blocks])


def brief(view: HerdView) -> list[Block]:
    result, options = view.result, forecasts.season_options(view.result, is_narrow=True)
    return shown(
        [
            model_tables.comparison(result),
            evaluation_form.headline(view),
            Callout(result.verdict, most_reasons=4),
            evaluation_form.recommendation(result),
            year_to_year.why_this_year(result.herd),
            year_to_year.since_last_year(result),
            record.winters(view),
            options,
            Paragraph(options.note) if options and options.note else None,
            *forecasts.advice(result, with_disagreement=False),
        ]
    )
