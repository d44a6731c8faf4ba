import re
from math import inf, nan

import numpy as np
import pytest
from lxml import etree

from popfit.presentation.document import Series
from popfit.presentation.formats import PERCENT
from popfit.report.axes import x_axis, y_axis
from popfit.report.charts import chart_svg
from tests.support.documents import AWKWARD, chart

YEARS = [2020, 2021, 2022, 2023]


def drawn(made):
    """The outlines in the plot, and a way to read a height off the printed labels."""
    root = etree.fromstring(chart_svg(made))
    labels = [t for t in root.iterfind("{*}text") if t.get("text-anchor") == "end"]
    heights = [float(label.get("y")) - 3.2 for label in labels]
    scale = np.polyfit(heights, [float(label.text.replace(",", "")) for label in labels], 1)
    return [path.get("d") for path in root.find("{*}g")], np.poly1d(scale)


def test_a_line_lies_at_its_values_and_breaks_at_a_gap():
    [line], value_at = drawn(chart(Series("Model", [*YEARS, 2024], [120, 480, nan, 250, 90])))
    heights = [float(y) for y in re.findall(r"[ML]\S+ ([\d.]+)", line)]
    assert value_at(heights) == pytest.approx([120, 480, 250, 90], abs=1)
    assert line.count("M") == 2


def test_bars_are_stacked():
    bars = [Series("A", YEARS[:2], [10, nan], "bars"), Series("B", YEARS[:2], [25, 5], "bars", 1)]
    (_, upper), value_at = drawn(chart(*bars))
    edges = np.array(re.findall(r" ([\d.]+)H[\d.]+V([\d.]+)", upper), float)
    assert value_at(edges).ravel() == pytest.approx([35, 10, 5, 0], abs=0.1)


@pytest.mark.parametrize(
    ("y", "high", "options", "labels"),
    [
        (430, 430, {}, "0 100 200 300 400 500"),
        (430, 430, {"y_top": 2000}, "0 500 1,000 1,500 2,000"),
        (100, 1e9, {}, "0 50 100 150 200 250 300"),
        (0, 0, {}, "0 1 2 3 4 5"),
        (-25, 0, {}, "-25 -20 -15 -10 -5 0"),
        (0.3, inf, {"form": PERCENT}, "0% 5% 10% 15% 20% 25% 30%"),
    ],
)
def test_the_y_axis(y, high, options, labels):
    made = chart(Series("Model", YEARS, [y] * 4, "line", 0, [0] * 4, [high] * 4), **options)
    assert " ".join(y_axis(made).ticks.values()) == labels
    assert not re.search("nan|inf", chart_svg(made))


def test_years_are_whole_and_labels_stay_text():
    made = chart(Series(AWKWARD, [2020], [5], "points"))
    assert list(x_axis(made).ticks.values()) == ["2020"]
    assert AWKWARD in etree.fromstring(chart_svg(made)).itertext()
