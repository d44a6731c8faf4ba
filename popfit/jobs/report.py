"""Writes the reports of one workbook."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from popfit.basics.digest import digest
from popfit.basics.files import tag, write_atomically
from popfit.basics.notices import Notice
from popfit.basics.options import Outputs
from popfit.jobs.safekeeping.kept_reports import keep_earlier, mark_disagreeing
from popfit.jobs.safekeeping.saving import save_report
from popfit.jobs.safekeeping.stale import remove_stale, stale_versions
from popfit.jobs.written import Written
from popfit.methods.method import Analysis
from popfit.report.publication import Publication
from popfit.report.recognising import Seal
from popfit.workbook.herd_reader import HerdInputs


@dataclass(frozen=True)
class Source:
    """A workbook that is reported on. Two reports of it agree if their `code` is the same.

    `herd` stands for its herd and year, and is empty if the herd has no name. `former` stands
    for the same under each name that its Past JCRs rows have.
    """

    path: Path
    herd: str
    code: str
    former: tuple[str, ...] = ()

    @classmethod
    def of(cls, path: Path, analysis: Analysis[Any, Any]) -> "Source":
        row = analysis.overview
        herd = digest(row.identity, row.year)[:8] if row.identity else ""
        code = digest(analysis.inputs.digest, row.model, f"{row.estimate:.0f}", row.verdict)
        if not isinstance(analysis.inputs.data, HerdInputs):
            return cls(path, herd, code[:8])
        past = analysis.inputs.data.past_jcrs
        names = {each.marks["herd"] for each in past.records.values() if "herd" in each.marks}
        former = (digest(name, row.year)[:8] for name in sorted(names - {past.herd.name}))
        return cls(path, herd and digest(past.herd.name, row.year)[:8], code[:8], tuple(former))


def code_of(sources: Sequence[Source]) -> str:
    return digest([source.code for source in sources])[:8]


def write_report(
    path: Path,
    analysis: Analysis[Any, Any],
    outputs: Outputs,
    written: Written,
    stem: str | None = None,
) -> None:
    if not (outputs.report or outputs.charts):
        return
    outputs, sources = outputs.under(analysis.inputs.office), [Source.of(path, analysis)]
    stem, document = stem or path.stem, analysis.method.report(analysis).as_printed(outputs.brief)
    publication = Publication(
        f"{document.title}: {document.subtitle}",
        [document],
        None,
        outputs.templates,
        agency=outputs.agency,
        logo=outputs.logo,
        code=code_of(sources),
    )
    publish(publication, outputs.output_dir or path.parent, stem, outputs, written, sources)
    if outputs.charts:
        with written.attempt():
            for name, content in publication.figures():
                write_atomically(target := outputs.charts / f"{stem}-{name}", content)
                written.files.append(target)


def publish(
    publication: Publication,
    folder: Path,
    stem: str,
    outputs: Outputs,
    written: Written,
    sources: Sequence[Source] = (),
) -> None:
    makers = {"html": publication.html, "pdf": publication.pdf, "docx": publication.docx}
    herds = {source.herd: source.code for source in sources if source.herd}
    seal = Seal(datetime.date.today(), tag(stem), code_of(sources), herds)
    year, fresh = publication.jcr_year, []
    for ending in outputs.report:
        with written.attempt():
            target, content = folder / f"{stem}.{ending}", seal.put_on(makers[ending](), ending)
            written.notes += keep_earlier(target, year)
            if backup := save_report(target, content):
                message = f"The {target.name} that was there is kept as {backup}."
                written.notes.append(Notice("report-kept", message))
            fresh.append(target)
            remove_stale(stale_versions(target), fresh)
    written.files += fresh
    if fresh:
        former = {name: source.code for source in sources for name in source.former}
        seal = replace(seal, herds=former | herds)
        written.notes += mark_disagreeing(fresh, seal, year, [source.path for source in sources])
    written.notes += publication.notes
