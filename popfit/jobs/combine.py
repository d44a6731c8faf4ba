"""Binds the reports of many workbooks into one document."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from popfit.basics.notices import refusal
from popfit.basics.options import REPORT_FORMATS, Choices, Outputs
from popfit.basics.wording import listed
from popfit.jobs.batch.plan import Plan
from popfit.jobs.report import publish
from popfit.jobs.safekeeping.side_copies import Home, home_of
from popfit.jobs.written import Written
from popfit.methods.method import Analysis
from popfit.presentation.document import Document
from popfit.presentation.overviews import Overview, overview_table
from popfit.report.publication import Publication, Track, untracked


def workbooks_under(folder: Path, outputs: Outputs) -> tuple[list[Home], list[OSError]]:
    """The files that a batch would read, and the errors of folders that could not be listed."""
    plan = Plan.of(folder, Choices(), outputs, in_place=False)
    tasks, errors = plan.survey()
    return [home_of(folder / task.path.relative_to(plan.folder)) for task in tasks], errors


@dataclass
class Binder:
    """Holds what is printed of each workbook. Its analysis is far larger, and is let go."""

    outputs: Outputs
    _documents: list[Document] = field(default_factory=list)
    _overviews: list[Overview] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self._documents)

    def add(self, path: Path, analysis: Analysis[Any, Any]) -> None:
        document = analysis.method.report(analysis).as_printed(self.outputs.brief)
        overview = analysis.method.overview(analysis)
        # The contents need a name for each.
        self._documents.append(document if overview.name else replace(document, subtitle=path.stem))
        self._overviews.append(replace(overview, name=overview.name or path.stem))

    def write(self, name: Path, left_out: Sequence[Path], track: Track = untracked) -> Written:
        if not self._documents:
            raise refusal("nothing-to-bind", "There is no workbook that popfit can report on.")
        stem = name.stem if name.suffix.lower()[1:] in REPORT_FORMATS else name.name
        names = listed(path.name for path in left_out) if left_out else ""
        overview = overview_table(
            self._overviews, names and f"Left out because of errors: {names}."
        )
        publication = Publication(stem, self._documents, overview, self.outputs.templates, track)
        folder = (self.outputs.output_dir or Path()) / name.parent
        publish(publication, folder, stem, self.outputs, written := Written())
        return written
