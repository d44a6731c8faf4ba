import math

import pytest

from tests.support.samples import FOLDER, table_book
from tests.support.workbooks import problems, quick, saved

STEPS = {
    "logistic": lambda n: n + 0.5 * n * (1 - n / 1000),
    "ricker": lambda n: n * math.exp(math.log(1.5) * (1 - n / 1000)),
    "beverton-holt": lambda n: 1.5 * n / (1 + n / 2000),
    "hassell": lambda n: 1.5 * n / (1 + (1.5 ** (1 / 0.4) - 1) * n / 1000) ** 0.4,
}


@pytest.fixture
def counts(tmp_path):
    def build(sizes):
        rows = [{"Year": year, "Population": size} for year, size in enumerate(sizes, 2000)]
        return saved(table_book("growth", rows), tmp_path / "counts.xlsx")

    return build


def test_the_published_elk_results():
    result = quick(FOLDER / "arid-lands-elk.xlsx")
    logistic = result["models"]["logistic"]
    assert result["selected"] == "exponential"
    assert result["models"]["exponential"]["growth_rate"] == pytest.approx(1.194, abs=0.0005)
    assert (logistic["capacity"], logistic["best_fitting_capacity"] > 8000) == (None, True)
    assert result["density_dependence"]["p_value"] == pytest.approx(0.979, abs=0.0005)


@pytest.mark.parametrize("name", STEPS)
def test_each_model_recovers_itself_across_a_gap(counts, name):
    sizes = [20.0]
    for _ in range(22):
        sizes.append(STEPS[name](sizes[-1]))
    sizes[6:8] = None, None
    result = quick(counts(sizes))
    model = result["models"][name]
    assert result["selected"] == name
    assert (model["growth_rate"], model["capacity"]) == pytest.approx((1.5, 1000), rel=1e-4)
    assert model["sustained_yield"] == pytest.approx(
        max(STEPS[name](n) - n for n in range(1000)), rel=1e-4
    )


@pytest.mark.parametrize(
    ("sizes", "code"),
    [((10, 14, 19), "too-few-counts"), ((10, 14, 0, 19, 25, 30, 41), "zero-count")],
)
def test_counts_that_support_no_estimate(counts, cli, sizes, code):
    result = cli("run", counts(sizes), "--json").json
    assert (result["selected"], result["warnings"][0]["code"]) == (None, code)
    assert {model["growth_rate"] for model in result["models"].values()} == {None}


def test_bad_cells_are_named(counts):
    assert list(problems(counts([10, -4, "many", 30]))) == ["Counts!B12", "Counts!B13"]
