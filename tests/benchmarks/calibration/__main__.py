"""python -m tests.benchmarks.calibration [METHOD]... [--trials N]"""

import importlib
import pkgutil
import sys
import time

import click

from tests.benchmarks import calibration
from tests.benchmarks.calibration.table import MISSED, markdown, row

METHODS = sorted(
    {module.name for module in pkgutil.iter_modules(calibration.__path__)} - {"__main__", "table"}
)


@click.command()
@click.argument("methods", nargs=-1, type=click.Choice(METHODS))
@click.option("--trials", type=click.IntRange(1), help="Data sets of each kind.")
def main(methods, trials):
    """Prints a table for each method. Exits with 1 if a target is missed and users aren't told."""
    marks = set()
    for name in methods or METHODS:
        method, began = importlib.import_module(f"{__package__}.{name}"), time.process_time()
        count = trials or method.TRIALS
        rows = {label: row(method.trial, kind, count) for label, kind in method.KINDS.items()}
        marks |= {cell.mark for cells in rows.values() for cell in cells.values()}
        seconds = time.process_time() - began
        click.echo(f"{name}: {count:,} of each kind, {seconds:.0f} CPU s\n\n{markdown(rows)}\n")
    sys.exit(int(MISSED in marks))


if __name__ == "__main__":
    main()
