"""popfit run."""

import sys
from pathlib import Path

import click

from popfit.basics.options import Choices, Outputs
from popfit.cli import arguments


@click.command()
@arguments.workbooks
@arguments.run_options
def run(workbooks: tuple[Path, ...], choices: Choices, outputs: Outputs, as_json: bool) -> None:
    """Fit the models, and write the result tabs and the reports."""
    from popfit.cli.invocation import Invocation
    from popfit.jobs.run import run_workbook

    invocation = Invocation(as_json, len(workbooks))
    for path in workbooks:
        with invocation.working_on(path):
            invocation.claim_name(path, outputs)
            outcome = run_workbook(path, choices, outputs)
            invocation.show(path, outcome.analysis, outcome.written)
    sys.exit(invocation.finish())
