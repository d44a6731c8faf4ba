"""Runs the tests on a built zip under Wine, or times it there.

python -m tests.windows ZIP [pytest's arguments]
python -m tests.windows ZIP --speed
"""

import statistics
import sys
import time

from popfit.basics.tuning import THREAD_LIMITS
from tests.windows.wine import fresh_wine

FLOOR = "import numpy, scipy.optimize, openpyxl, click, jinja2"


def measure_speed(wine):
    """By the clock, as Wine's server does part of the work. The machine should be quiet."""

    def seconds(*command, **options):
        began = time.perf_counter()
        status, output = wine.run(*command, **options)
        assert status == 0, output
        return time.perf_counter() - began

    def floor():
        return seconds(wine.python, "-c", FLOOR, variables=dict.fromkeys(THREAD_LIMITS, "1"))

    herd = wine.unzipped / "samples" / "piceance-mule-deer.xlsx"
    run = (wine.popfit, "run", herd, "--output-dir", wine.folder / "results")
    # In turns, so that a busy moment of the machine slows both alike.
    turns = [(floor(), seconds(*run), floor()) for _ in range(9)]
    ratios = sorted(2 * taken / (before + after) for before, taken, after in turns)
    least, taken, _ = map(statistics.median, zip(*turns, strict=True))
    print(f"Floor: {least:.2f} s. A full run: {taken:.2f} s")
    print(f"{statistics.median(ratios):.2f}x the floor ({ratios[0]:.2f} to {ratios[-1]:.2f})")


if __name__ == "__main__":
    zip_file, *arguments = sys.argv[1:]
    with fresh_wine(zip_file) as wine:
        if arguments == ["--speed"]:
            measure_speed(wine)
        else:
            sys.exit(wine.pytest(*arguments))
