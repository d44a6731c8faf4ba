"""CPU time of a first import, and of adding a year to its workbooks. The herds are simulated.

python -m tests.benchmarks.importing [HERDS...]
"""

import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

from tests.benchmarks.speed import python, seconds
from tests.importing.tables import PLAIN, text_of, written
from tests.support.simulator import simulate

YEARS = 20
KEYS = ("year", "juveniles", "males", "females", "male_harvest", "female_harvest")


def export(herds, years):
    rows = simulate(1, "deer", years=YEARS, gaps=0)["rows"][:years]
    # Each herd differs a little, or one would be the total of two others.
    return text_of(
        PLAIN,
        [
            (f"Herd {herd}", row["year"], *(row[key] + herd for key in KEYS[1:]))
            for herd in range(herds)
            for row in rows
        ],
    )


def imported(table, folder, *options):
    command = ("import", table, "--species", "deer", "--output-dir", folder, *options)
    return seconds(partial(python, "-m", "popfit", *command), 1)


def after_a_run(folder, copies):
    """Gives each herd the result tabs of the first, which saves running them all."""
    from popfit.xlsx.book import Book
    from popfit.xlsx.writing.typing_in import Edits, type_into

    python("-m", "popfit", "run", folder / "Herd 0.xlsx", "--report", "none")
    copies.mkdir()
    for path in folder.glob("*.xlsx"):
        book, own = Book.open(folder / "Herd 0.xlsx"), Book.open(path).stored("DataInput")
        typed = {place: cell.value for place, cell in own.cells.items() if not cell.formula}
        type_into(book, {"DataInput": Edits(values=typed)})
        (copies / path.name).write_bytes(book.package.to_bytes())


def measure(herds, folder):
    last_year, this_year = written(folder, export(herds, YEARS - 1), export(herds, YEARS))
    first = imported(last_year, folder / "first")
    after_a_run(shutil.copytree(folder / "first", folder / "spare"), folder / "run")
    times = {
        "update": imported(this_year, folder / "first", "--update"),
        "again": imported(this_year, folder / "first", "--update"),
        "update after a run": imported(this_year, folder / "run", "--update"),
    }
    others = ", ".join(f"{name} {time:.1f} s ({time / first:.2f})" for name, time in times.items())
    print(f"{herds} herds: first import {first:.1f} s, {others}")


if __name__ == "__main__":
    for count in map(int, sys.argv[1:] or (25, 100)):
        with tempfile.TemporaryDirectory() as scratch:
            measure(count, Path(scratch))
