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
    help="Bind all the workbooks, or all those under a folder, into one report called NAME.",
)
def report(
    workbooks: tuple[Path, ...],
    choices: Choices,
    outputs: Outputs,
    as_json: bool,
    combine: Path | None,
) -> None:
    """Write the reports alone. The workbook is not touched."""
    from popfit.cli.reports import report_bound, report_each

    if combine is None:
        sys.exit(report_each(workbooks, choices, outputs, as_json))
    if combine.name in ("", ".."):
        raise click.UsageError("--combine needs a name for the document.")
    sys.exit(report_bound(combine, workbooks, choices, outputs, as_json))
