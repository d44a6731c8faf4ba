"""Carries a command through its workbooks: one that fails costs only itself."""

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from popfit.basics.notices import (
    Notice,
    PopfitError,
    findings_json,
    problems_of,
    refusal,
    without_remarks,
)
from popfit.basics.options import Outputs
from popfit.basics.wording import counted, listed
from popfit.cli.opening import open_best_of
from popfit.cli.terminal import Terminal
from popfit.jobs.written import Written
from popfit.methods.method import Analysis, Inputs
from popfit.presentation.as_read import blocks_as_read
from popfit.presentation.common import heading

_FILES_NAMED = 4


class Invocation:
    def __init__(
        self, as_json: bool, workbooks: int = 1, is_check: bool = False, opens: bool = False
    ) -> None:
        # With --json, standard output belongs to the JSON. For check, the problems are the output.
        self.terminal, self._is_check = Terminal(to_stderr=as_json), is_check
        self._errors = self.terminal if is_check else Terminal(to_stderr=True)
        self._as_json, self._is_list = as_json, workbooks > 1
        self._results: list[dict[str, Any]] = []
        self._claimed: dict[str, Path] = {}
        self._opens, self._failed = opens, False

    @contextmanager
    def working_on(self, path: Path, is_workbook: bool = True) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            raise
        except Exception as error:
            problems = problems_of(error)
            warnings = error.warnings if isinstance(error, PopfitError) else ()
            self._fail(
                f"{path}: {counted(len(problems), 'problem')}. Nothing was written.", problems
            )
            if self._is_check:
                self._errors.warnings(warnings, every_one=True)
            if is_workbook:
                self._results.append(findings_json(problems, warnings))

    def _fail(self, headline: str, problems: Sequence[Notice]) -> None:
        self._failed = True
        self._errors.say(headline, "bold red")
        self._errors.points(map(str, problems))

    def claim_name(self, path: Path, outputs: Outputs) -> None:
        """Refuses a workbook whose results would overwrite those of another of its name."""
        reports = outputs.output_dir or (path.parent if outputs.report else None)
        for folder in filter(None, (reports, outputs.charts)):
            first = self._claimed.setdefault(os.path.normcase(folder.resolve() / path.stem), path)
            if first.resolve() != path.resolve():
                message = (
                    f"Its results would replace those of {first.name}. Rename one, or use popfit "
                    "batch."
                )
                raise refusal("same-name", message)

    def show_checked(self, path: Path, inputs: Inputs[Any], with_tables: bool = False) -> None:
        result = findings_json((), inputs.warnings) | {"method": inputs.method.name}
        result["office"] = inputs.office_as_json
        tables = {"as_read": list(map(asdict, inputs.as_read))} if with_tables else {}
        self._results.append(result | tables)
        if not self._as_json:
            if with_tables:
                self.terminal.blocks([b for tab in inputs.as_read for b in blocks_as_read(tab)])
                self.terminal.say("")
            self._say_checked(path, inputs.warnings)
            self._say_inherited(inputs)

    def show_checked_office(self, path: Path, warnings: Sequence[Notice]) -> None:
        self._results.append(findings_json((), warnings) | {"method": None})
        if not self._as_json:
            self._say_checked(path, warnings)

    def _say_checked(self, path: Path, warnings: Sequence[Notice]) -> None:
        self.terminal.say(
            f"{path}: no errors, {counted(len(without_remarks(warnings)), 'warning')}."
        )
        self.terminal.warnings(warnings, every_one=True)

    def _say_inherited(self, inputs: Inputs[Any]) -> None:
        if inputs.office and inputs.inherited:
            self.terminal.say(f"From {inputs.office.name}: {'; '.join(inputs.inherited)}.")

    def show(self, path: Path, analysis: Analysis[Any, Any], written: Written) -> None:
        if self._as_json:
            errors = {"errors": list(map(asdict, written.problems))} if written.problems else {}
            self._results.append(analysis.to_dict() | errors)
        else:
            self.terminal.say(
                f"{path.name}: {heading(analysis.inputs.about, analysis.method.name)}", "bold"
            )
            self._say_inherited(analysis.inputs)
            self.terminal.blocks(analysis.method.brief(analysis))
            self.terminal.warnings(analysis.warnings_beyond_verdict)
        self.show_written(path, written)

    def show_written(self, path: Path, written: Written) -> None:
        for note in written.notes:
            self.terminal.say(f"\n{note}", "yellow")
        if written.files and not self._as_json:
            named = [str(file) for file in written.files]
            if len(named) > _FILES_NAMED:
                figures = [file for file in written.files if file.suffix in (".png", ".csv")]
                named = named[: len(named) - len(figures)]
                named.append(f"{len(figures)} charts and tables in {figures[0].parent}")
            self.terminal.say(f"\nWrote {listed(named)}")
            if self._is_list:
                self.terminal.say("")
        if written.problems:
            self._fail(f"{path}: not everything could be written.", written.problems)
        if self._opens:
            open_best_of(written.files)

    def finish(self) -> int:
        """The exit status."""
        if self._as_json:
            click.echo(
                json.dumps(
                    self._results if self._is_list else self._results[0], indent=1, allow_nan=False
                )
            )
        return int(self._failed)
