"""popfit new."""

import sys
from pathlib import Path

import click

from popfit.basics.office import OFFICE_FILE, is_office_file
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
@click.option(
    "--office",
    is_flag=True,
    help=f"Write {OFFICE_FILE}, whose settings apply to every herd in its folder and below.",
)
def new(workbook: Path, species: str | None, method: str, office: bool) -> None:
    """Write a blank workbook to fill in. Never overwrites."""
    from popfit.cli.invocation import Invocation
    from popfit.jobs.new import blank_office_workbook, blank_workbook, write_new_file
    from popfit.workbook.data_input.species_names import species_named

    if not workbook.suffix and workbook.name not in ("", ".."):
        workbook = workbook.with_suffix(".xlsx")
    if office and (species or method != "herd"):
        raise click.UsageError("--office takes no --species or --method.")
    if office and not is_office_file(workbook):
        raise click.UsageError(f"The office workbook must be named {OFFICE_FILE}, to be found.")
    if not office and is_office_file(workbook):
        raise click.UsageError("That is the office workbook's name. Add --office, or use another.")
    if not office and method == "herd" and not species_named(species or ""):
        raise click.UsageError("A herd needs --species deer, --species elk or --species pronghorn.")
    if workbook.suffix.lower() != ".xlsx":
        raise click.UsageError("The workbook's name must end in .xlsx.")
    invocation = Invocation(as_json=False)
    with invocation.working_on(workbook):
        if office:
            write_new_file(workbook, blank_office_workbook())
            advice = "What you type in it applies to every herd in its folder and below."
        else:
            write_new_file(workbook, blank_workbook(method, species or ""))
            advice = "Fill in the red cells, then use popfit run on it."
        invocation.terminal.say(f"Wrote {workbook}. {advice}")
    sys.exit(invocation.finish())
