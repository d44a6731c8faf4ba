"""Binds the reports of many workbooks into one document."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from popfit.basics.notices import Notice, refusal
from popfit.basics.office import Office
from popfit.basics.options import REPORT_FORMATS, Choices, Outputs
from popfit.basics.wording import listed
from popfit.jobs.batch.plan import Plan
from popfit.jobs.report import Source, code_of, publish
from popfit.jobs.safekeeping.side_copies import Home, home_of
from popfit.jobs.written import Written
from popfit.methods.method import Analysis
from popfit.presentation.document import Document
from popfit.presentation.overviews import Overview, overview_table, same_herds
from popfit.presentation.region.briefing import briefing
from popfit.report.publication import Publication, Track, untracked


def workbooks_under(folder: Path, outputs: Outputs) -> tuple[list[Home], list[OSError]]:
    """The files that a batch would read, and the errors of folders that could not be listed."""
    plan = Plan.of(folder, Choices(), outputs, in_place=False)
    tasks, errors = plan.survey()
    return [home_of(folder / task.path.relative_to(plan.folder)) for task in tasks], errors


@dataclass(frozen=True)
class _Part:
    source: Source
    document: Document
    overview: Overview
    is_herd: bool
    office: Office | None


@dataclass
class Binder:
    """Holds what is printed of each workbook, so that its far larger analysis can be freed."""

    outputs: Outputs
    _parts: list[_Part] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self._parts)

    def add(self, path: Path, analysis: Analysis[Any, Any]) -> None:
        document = analysis.method.report(analysis).as_printed(self.outputs.brief)
        overview = analysis.overview
        if not overview.name:  # The contents need a name for each.
            document = replace(document, subtitle=path.stem)
            overview = replace(overview, name=path.stem)
        source, is_herd = Source.of(path, analysis), analysis.method.name == "herd"
        self._parts.append(_Part(source, document, overview, is_herd, analysis.inputs.office))

    def write(self, name: Path, left_out: Sequence[Path], track: Track = untracked) -> Written:
        if not self._parts:
            raise refusal("nothing-to-bind", "There is no workbook that popfit can report on.")
        stem = name.stem if name.suffix.lower()[1:] in REPORT_FORMATS else name.name
        sources = [part.source for part in self._parts]
        parts = dict(zip(_short_names([s.path for s in sources]), self._parts, strict=True))
        rows = {key: part.overview for key, part in parts.items()}
        herds = {key: row for key, row in rows.items() if parts[key].is_herd}
        written = Written(notes=list(_duplicates(rows)))
        remarks = [note.message for note in written.notes]
        if left_out:
            remarks.append(f"Left out because of errors: {listed(p.name for p in left_out)}.")
        outputs = self.outputs.under(self._office(written))
        publication = Publication(
            stem,
            [part.document for part in self._parts],
            overview_table(list(rows.values()), " ".join(remarks)),
            outputs.templates,
            track,
            agency=outputs.agency,
            logo=outputs.logo,
            briefing=briefing(rows, herds, len(left_out)),
            code=code_of(sources),
        )
        folder = (outputs.output_dir or Path()) / name.parent
        publish(publication, folder, stem, outputs, written, sources)
        return written

    def _office(self, written: Written) -> Office | None:
        """The one whose agency, logo and templates the document gets: the topmost."""
        offices = list(dict.fromkeys(part.office for part in self._parts if part.office))
        chosen = min(offices, key=lambda office: len(office.path.parts), default=None)
        if chosen and len({(each.agency, each.logo, each.templates) for each in offices}) > 1:
            message = (
                f"These workbooks are under {len(offices)} office workbooks. The agency, logo and "
                f"templates are those of {chosen.name}."
            )
            written.notes.append(Notice("several-offices", message))
        return chosen


def _short_names(paths: Sequence[Path]) -> list[str]:
    """Each path from the folder that holds them all."""
    whole = [Path(os.path.abspath(path)) for path in paths]  # noqa: PTH100 - links keep their names
    try:
        top = os.path.commonpath([path.parent for path in whole])
    except ValueError:  # They are on different drives.
        return [path.as_posix() for path in whole]
    return [path.relative_to(top).as_posix() for path in whole]


def _duplicates(rows: Mapping[str, Overview]) -> Iterator[Notice]:
    for first, *others in same_herds(rows):
        yield Notice(
            "duplicate",
            f"Duplicate: {first} names the same herd as {listed(others)}. Each is printed, "
            f"but {rows[first].name} counts once in any total.",
        )
