"""Writes the reports of one workbook."""

from pathlib import Path
from typing import Any

from popfit.basics.files import write_atomically
from popfit.basics.options import Outputs
from popfit.jobs.safekeeping.kept_reports import keep_earlier
from popfit.jobs.safekeeping.saving import save_report
from popfit.jobs.written import Written
from popfit.methods.method import Analysis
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
    outputs = outputs.under(analysis.inputs.office)
    stem, document = stem or path.stem, analysis.method.report(analysis).as_printed(outputs.brief)
    publication = Publication(
        f"{document.title}: {document.subtitle}",
        [document],
        None,
        outputs.templates,
        agency=outputs.agency,
        logo=outputs.logo,
    )
    publish(publication, outputs.output_dir or path.parent, stem, outputs, written)
    if outputs.charts:
        with written.attempt():
            for name, content in publication.figures():
                write_atomically(target := outputs.charts / f"{stem}-{name}", content)
                written.files.append(target)


def publish(
    publication: Publication, folder: Path, stem: str, outputs: Outputs, written: Written
) -> None:
    makers = {"html": publication.html, "pdf": publication.pdf, "docx": publication.docx}
    for ending in outputs.report:
        with written.attempt():
            target, content = folder / f"{stem}.{ending}", makers[ending]()
            written.notes += keep_earlier(target, publication.jcr_year)
            save_report(target, content)
            written.files.append(target)
    written.notes += publication.notes
