"""popfit new."""

import sys
from pathlib import Path

import click

from popfit.methods import METHOD_NAMES


@click.command()
@click.argument("workbook", type=click.Path(path_type=Path))
@click.option("--species", metavar="NAME", help="For a herd: deer, elk or pronghorn.")
@click.option(
    "--method",
    type=click.Choice(METHOD_NAMES, case_sensitive=False),
    default="herd",
    show_default=True,
)
def new(workbook: Path, species: str | None, method: str) -> None:
    """Write a blank workbook to fill in. Never overwrites."""
    from popfit.cli.invocation import Invocation
    from popfit.jobs.new import create_workbook
    from popfit.workbook.data_input.species_names import species_named

    if method == "herd" and not species_named(species or ""):
        raise click.UsageError("A herd needs --species deer, --species elk or --species pronghorn.")
    if not workbook.suffix and workbook.name:
        workbook = workbook.with_suffix(".xlsx")
    if workbook.suffix.lower() != ".xlsx":
        raise click.UsageError("The workbook's name must end in .xlsx.")
    invocation = Invocation(as_json=False)
    with invocation.working_on(workbook):
        create_workbook(workbook, method, species or "")
        invocation.terminal.say(
            f"Wrote {workbook}. Fill in the red cells, then use popfit run on it."
        )
    sys.exit(invocation.finish())
