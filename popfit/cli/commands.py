"""The commands. Each imports its work only when it runs, which keeps --help quick."""

import sys
from pathlib import Path

import click

from popfit.basics.options import Choices, Outputs
from popfit.basics.version import __version__
from popfit.cli import arguments
from popfit.methods import METHOD_NAMES


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="popfit")
def popfit() -> None:
    """Fit population models to a herd's workbook and write its Job Completion Report.

    Start with: popfit run herd.xlsx
    """


@popfit.command()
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
    from popfit.jobs.creating import create_workbook
    from popfit.workbook.herd.species_names import species_named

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


@popfit.command()
@arguments.workbooks
@arguments.as_json
def check(workbooks: tuple[Path, ...], as_json: bool) -> None:
    """List every problem in the inputs. Writes nothing."""
    from popfit.cli.invocation import Invocation
    from popfit.jobs.api import read

    invocation = Invocation(as_json, len(workbooks), is_check=True)
    for path in workbooks:
        with invocation.working_on(path):
            invocation.show_checked(path, read(path))
    sys.exit(invocation.finish())


@popfit.command()
@arguments.workbooks
@arguments.run_options
def run(workbooks: tuple[Path, ...], choices: Choices, outputs: Outputs, as_json: bool) -> None:
    """Fit the models, and write the result tabs and the reports."""
    from popfit.cli.invocation import Invocation
    from popfit.jobs.running import run_workbook

    invocation = Invocation(as_json, len(workbooks))
    for path in workbooks:
        with invocation.working_on(path):
            invocation.claim_name(path, outputs)
            outcome = run_workbook(path, choices, outputs)
            invocation.show(path, outcome.analysis, outcome.written)
    sys.exit(invocation.finish())


@popfit.command()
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


@popfit.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@arguments.run_options
@click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Workbooks to run at once. Default: one a core.",
)
@click.option("--in-place", is_flag=True, help="Write the result tabs back into the workbooks.")
@click.option("--force", is_flag=True, help="Also redo workbooks that have not changed.")
@click.option(
    "--timeout",
    type=click.FloatRange(0, 1e6, min_open=True),
    default=300,
    metavar="SECONDS",
    show_default=True,
    help="Give up on a workbook after this long.",
)
def batch(
    folder: Path,
    choices: Choices,
    outputs: Outputs,
    as_json: bool,
    jobs: int | None,
    in_place: bool,
    force: bool,
    timeout: float,
) -> None:
    """Run every workbook under FOLDER, unattended.

    Results and a roll-up go to FOLDER/popfit-results unless --output-dir says otherwise.
    """
    from popfit.cli.batch_log import run_and_log
    from popfit.jobs.batch.plan import Plan

    plan = Plan.of(folder, choices, outputs, in_place)
    if plan.would_write_among_inputs:
        raise click.UsageError("--output-dir would put results over the inputs. Use --in-place.")
    sys.exit(run_and_log(plan, jobs, force, timeout, as_json))
