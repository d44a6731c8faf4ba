"""popfit run."""

import sys
from functools import partial
from pathlib import Path

import click

from popfit.basics.options import Choices, Outputs
from popfit.cli import arguments


@click.command()
@arguments.workbooks
@arguments.run_options
@click.option("--open", "opens", is_flag=True, help="Open each report when it is written.")
def run(
    workbooks: tuple[Path, ...], choices: Choices, outputs: Outputs, as_json: bool, opens: bool
) -> None:
    """Fit the models, and write the result tabs and the reports."""
    from popfit.cli.closing import ClosePrompt
    from popfit.cli.invocation import Invocation
    from popfit.jobs.run import run_workbook

    invocation, prompt = Invocation(as_json, len(workbooks), opens=opens), ClosePrompt(as_json)
    for path in workbooks:
        with invocation.working_on(path):
            invocation.claim_name(path, outputs)
            outcome = prompt.carry_out(path, partial(run_workbook, path, choices, outputs))
            invocation.show(path, outcome.analysis, outcome.written)
    sys.exit(invocation.finish())
