"""popfit import."""

import sys
from pathlib import Path

import click

from popfit.cli import arguments
from popfit.jobs import option_values

_MARKS = {"point": ".", "comma": ","}


def _bounds(_context: click.Context, _option: click.Parameter, pair: tuple[str, str]) -> object:
    try:
        return option_values.bounds(pair) if pair else None
    except ValueError as error:
        raise click.BadParameter(str(error)) from error


def _encoding(_context: click.Context, _option: click.Parameter, name: str | None) -> str | None:
    try:
        "a".encode(name or "utf-8")
    except (LookupError, ValueError) as error:
        raise click.BadParameter(f"'{name}' is unknown. Give one such as cp1250.") from error
    return name


@click.command("import")
@click.argument("table", type=click.Path(readable=False, path_type=Path))
@click.option(
    "--species",
    default="",
    metavar="NAME",
    help="Deer, elk, pronghorn or another, where the table names none.",
)
@click.option(
    "--output-dir",
    type=arguments.FOLDER,
    metavar="DIR",
    required=True,
    help="The folder for the workbooks.",
)
@click.option(
    "--usual-classified",
    "usually_classified",
    type=click.IntRange(10, 1_000_000),
    metavar="N",
    help="Animals in a usual survey, for ratios that have no counts or SE.",
)
@click.option(
    "--juvenile-bounds",
    nargs=2,
    metavar="LOW HIGH",
    callback=_bounds,
    help="Bounds on juvenile survival. Another species needs them.",
)
@click.option(
    "--adult-bounds",
    nargs=2,
    metavar="LOW HIGH",
    callback=_bounds,
    help="Bounds on adult survival. Another species needs them.",
)
@click.option("--tab", metavar="NAME", help="The tab to read, if several hold a table.")
@click.option(
    "--encoding", metavar="NAME", callback=_encoding, help="A CSV's encoding, if popfit asks."
)
@click.option(
    "--decimal",
    type=click.Choice(list(_MARKS), case_sensitive=False),
    help="The decimal mark, if popfit asks.",
)
def import_table(
    table: Path,
    species: str,
    output_dir: Path,
    tab: str | None,
    encoding: str | None,
    decimal: str | None,
    **settings: object,
) -> None:
    """Make a workbook for each herd in a table. Never overwrites.

    TABLE is a CSV or xlsx file with a row for each herd and year.
    """
    from popfit.basics.notices import Findings
    from popfit.cli.import_log import ImportLog
    from popfit.importing.herds import read_export
    from popfit.importing.source import FileHints
    from popfit.jobs.import_table import write_workbooks
    from popfit.workbook.data_input.species_names import misspelt_species, species_named

    if not species_named(species) and (meant := misspelt_species(species)):
        raise click.UsageError(f"The species '{species}' is unknown. Did you mean '{meant}'?")
    log, notes = ImportLog(table, output_dir), Findings()
    hints = FileHints(encoding, _MARKS.get(decimal or ""), tab)
    try:
        export = read_export(table, species.strip(), hints, notes)
    except Exception as error:
        log.refused(error, notes.warnings)
        sys.exit(1)
    given = {key: value for key, value in settings.items() if value}
    sys.exit(log.follow(export, write_workbooks(export, output_dir, given), notes.warnings))
