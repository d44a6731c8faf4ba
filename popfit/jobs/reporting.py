"""Writes the reports of one workbook, or of many bound together."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from popfit.basics.files import write_atomically
from popfit.basics.options import Outputs
from popfit.basics.wording import listed
from popfit.jobs.saving import save_report
from popfit.jobs.written import Written
from popfit.methods.method import Analysis
from popfit.presentation.overviews import overview_table
from popfit.report.publication import Publication


def write_report(
    path: Path,
    analysis: Analysis[Any, Any],
    outputs: Outputs,
    written: Written,
    stem: str | None = None,
) -> None:
    if not (outputs.report or outputs.charts):
        return
    stem, document = stem or path.stem, analysis.method.report(analysis).as_printed(outputs.brief)
    publication = Publication(
        f"{document.title}: {document.subtitle}", [document], None, outputs.templates
    )
    _publish(publication, outputs.output_dir or path.parent, stem, outputs, written)
    if outputs.charts:
        with written.attempt():
            for name, content in publication.figures():
                write_atomically(target := outputs.charts / f"{stem}-{name}", content)
                written.files.append(target)


def write_combined(
    name: Path, analyses: Mapping[Path, Analysis[Any, Any]], left_out: list[Path], outputs: Outputs
) -> Written:
    stem = name.stem if name.suffix.lower() in (".html", ".pdf") else name.name
    documents, overviews = [], []
    for path, analysis in analyses.items():
        document, overview = analysis.method.report(analysis), analysis.method.overview(analysis)
        document = document.as_printed(outputs.brief)
        # The contents need a name for each.
        documents.append(document if overview.name else replace(document, subtitle=path.stem))
        overviews.append(replace(overview, name=overview.name or path.stem))
    note = (
        f"Left out because of errors: {listed(path.name for path in left_out)}." if left_out else ""
    )
    publication = Publication(stem, documents, overview_table(overviews, note), outputs.templates)
    written = Written()
    _publish(publication, (outputs.output_dir or Path()) / name.parent, stem, outputs, written)
    return written


def _publish(
    publication: Publication, folder: Path, stem: str, outputs: Outputs, written: Written
) -> None:
    for ending in outputs.report:
        with written.attempt():
            content = publication.html() if ending == "html" else publication.pdf()
            save_report(target := folder / f"{stem}.{ending}", content)
            written.files.append(target)
    written.notes += publication.notes
