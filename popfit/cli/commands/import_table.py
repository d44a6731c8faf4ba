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
@click.argument(
    "tables",
    metavar="TABLE...",
    nargs=-1,
    required=True,
    type=click.Path(readable=False, path_type=Path),
)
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
    default=".",
    help="The folder of the workbooks, if not the current one.",
)
@click.option("--update", is_flag=True, help="Add to the workbooks that are there, with a backup.")
@click.option(
    "--overwrite",
    is_flag=True,
    help="With --update, also replace figures that differ in finished years.",
)
@click.option("--dry-run", is_flag=True, help="Show what would change, and write nothing.")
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
    tables: tuple[Path, ...],
    species: str,
    output_dir: Path,
    update: bool,
    overwrite: bool,
    dry_run: bool,
    tab: str | None,
    encoding: str | None,
    decimal: str | None,
    **settings: object,
) -> None:
    """Make a workbook for each herd in a table, or add to those that exist.

    TABLE is a CSV or xlsx file of figures by herd and year. Several tables are joined.
    """
    from popfit.basics.notices import Findings, refusal
    from popfit.cli.import_log import ImportLog
    from popfit.importing.reading.source import FileHints
    from popfit.jobs.import_table import NewWorkbooks, read_tables, write_workbooks
    from popfit.jobs.import_update import Updater
    from popfit.workbook.data_input.species_names import misspelt_species, species_named

    if not species_named(species) and (meant := misspelt_species(species)):
        raise click.UsageError(f"The species '{species}' is unknown. Did you mean '{meant}'?")
    if overwrite and not update:
        raise click.UsageError("--overwrite goes with --update.")
    # A wildcard also matches the lock file of a table that is open in Excel.
    paths = [path for path in dict.fromkeys(tables) if not path.name.startswith("~$")] or tables
    log, notes = ImportLog(paths, output_dir, dry_run), Findings()
    hints = FileHints(encoding, _MARKS.get(decimal or ""), tab)
    given = {key: value for key, value in settings.items() if value}
    try:
        export = read_tables(paths, output_dir, species.strip(), hints, notes)
        new = NewWorkbooks(output_dir, given, dry_run)
        if update:
            updater = Updater(output_dir, new, overwrite, dry_run)
            for path in log.progress(updater.workbooks(paths, notes), "Finding the herds"):
                updater.look_at(path)
            if given:
                notes.warn("settings-kept", "Options that are settings go into new workbooks only.")
            results = updater.results(export.herds, notes)
        elif species or any(herd.species for herd in export.herds):
            results = write_workbooks(export, new)
        else:
            raise refusal("no-species", "The table has no species column. Give --species.")
    except Exception as error:
        log.refused(error, notes.warnings)
        sys.exit(1)
    sys.exit(log.follow(export, results, notes))
