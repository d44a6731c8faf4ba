"""popfit report."""

import sys
from pathlib import Path

import click

from popfit.basics.options import Choices, Outputs
from popfit.cli import arguments


@click.command()
@arguments.workbooks
@arguments.run_options
@click.option(
    "--combine",
    metavar="NAME",
    type=click.Path(path_type=Path),
    help="Bind all the workbooks into NAME.html and NAME.pdf.",
)
def report(
    workbooks: tuple[Path, ...],
    choices: Choices,
    outputs: Outputs,
    as_json: bool,
    combine: Path | None,
) -> None:
    """Write the reports alone. The workbook is not touched."""
    from dataclasses import replace

    from popfit.cli.invocation import Invocation
    from popfit.jobs.reading import read_inputs
    from popfit.jobs.reporting import write_combined, write_report
    from popfit.jobs.running import analyse_inputs
    from popfit.jobs.written import Written
    from popfit.workbook.book import Book

    if combine is not None and combine.name in ("", ".."):
        raise click.UsageError("--combine needs a name for the document.")
    invocation, analyses = Invocation(as_json, len(workbooks)), {}
    each = replace(outputs, report=()) if combine else outputs
    for path in workbooks:
        with invocation.working_on(path):
            invocation.claim_name(path, each)
            analysis = analyse_inputs(read_inputs(Book.open(path), choices), choices.quick)
            write_report(path, analysis, each, written := Written())
            invocation.show(path, analysis, written)
            analyses[path] = analysis
    if combine and analyses:
        with invocation.working_on(combine, is_workbook=False):
            left_out = [path for path in workbooks if path not in analyses]
            invocation.show_written(combine, write_combined(combine, analyses, left_out, outputs))
    sys.exit(invocation.finish())
