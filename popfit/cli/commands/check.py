"""popfit check."""

import sys
from pathlib import Path

import click

from popfit.basics.office import is_office_file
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
            if is_office_file(path):
                from popfit.jobs.office import checked_office

                office = checked_office(path.parent.resolve() / path.name)
                invocation.show_checked_office(path, office.warnings)
            else:
                invocation.show_checked(path, read(path), show)
    sys.exit(invocation.finish())
