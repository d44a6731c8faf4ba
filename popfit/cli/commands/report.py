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
@click.option("--open", "opens", is_flag=True, help="Open each report when it is written.")
def report(
    workbooks: tuple[Path, ...],
    choices: Choices,
    outputs: Outputs,
    as_json: bool,
    combine: Path | None,
    opens: bool,
) -> None:
    """Write the reports alone. The workbook is not touched."""
    from popfit.cli.closing import ClosePrompt
    from popfit.cli.reports import report_bound, report_each

    if combine is not None and combine.name in ("", ".."):
        raise click.UsageError("--combine needs a name for the document.")
    with ClosePrompt(as_json).asking():
        if combine is None:
            sys.exit(report_each(workbooks, choices, outputs, as_json, opens))
        sys.exit(report_bound(combine, workbooks, choices, outputs, as_json, opens))
