"""popfit check."""

import sys
from pathlib import Path

import click

from popfit.cli import arguments


@click.command()
@arguments.workbooks
@click.option("--show", is_flag=True, help="Also show each table as popfit read it.")
@arguments.as_json
def check(workbooks: tuple[Path, ...], show: bool, as_json: bool) -> None:
    """List every problem in the inputs. Writes nothing."""
    from popfit.cli.invocation import Invocation
    from popfit.jobs.api import read

    invocation = Invocation(as_json, len(workbooks), is_check=True)
    for path in workbooks:
        with invocation.working_on(path):
            invocation.show_checked(path, read(path), show)
    sys.exit(invocation.finish())
