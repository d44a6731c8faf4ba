import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from popfit.herd.data import Assumptions
from popfit.herd.projection import Hunt, Rates, project
from tests.support.herds import published
from tests.support.reference import Reference


def run(
    adults,
    juvenile,
    adult,
    ratio,
    kill,
    prehunt=False,
    summer=1.0,
    coefficient=1.0,
    proposed_from=None,
):
    rates = Rates(
        *(np.array(series, float)[:, None] for series in (juvenile, adult, ratio)), coefficient
    )
    hunt = Hunt(np.array(kill, float), 0, proposed_from)
    return project(
        np.array(adults, float)[:, None],
        rates,
        hunt,
        Assumptions(over_summer_survival=summer),
        prehunt,
    ).only()


def test_the_guides_figure_4():
    years = range(1980, 1991)
    juvenile = [{1981: 0.712, 1987: 0.707}.get(year, 0.9) for year in years]
    adult = [0.905 if year == 1984 else 0.83 for year in years]
    herd = run((6825, 20206), juvenile, adult, [41.67] * 11, np.outer([0, 2530, 440], np.ones(11)))
    printed = [33.8, 34.4, 32.2, 32.5, 32.7, 32.8, 33.7, 34.4, 32.1, 32.5, 32.7]
    assert herd.male_ratio == pytest.approx(printed, abs=0.1)


@pytest.mark.parametrize("year", [1993, 1994, 1995, 1997, 2001, 2002, 2005, 2006, 2007, 2009, 2010])
def test_the_guides_pronghorn_table(year):
    rows = {row["year"]: row for row in published("guide-pronghorn-table")}
    before, after = (
        np.array([rows[year][f"{when}_{name}"] for name in ("juveniles", "males", "females")])
        for when in ("prehunt", "posthunt")
    )
    ratio, kill = 100 * before[0] / before[2], np.outer(before - after, [1, 0])
    herd = run(
        before[1:], [0.7752] * 2, [0.86655] * 2, [ratio] * 2, kill, prehunt=True, summer=0.98
    )
    printed = [rows[year + 1][f"start_{sex}"] for sex in ("males", "females")]
    assert herd.start_adults[:, 1] == pytest.approx(printed, abs=3)


rate = st.floats(0.05, 1)
history = st.lists(
    st.tuples(rate, rate, st.floats(10, 120), st.floats(0, 300), st.floats(0, 300)),
    min_size=2,
    max_size=12,
)
sizes = st.tuples(st.floats(10, 1e5), st.floats(10, 1e5))


def from_history(adults, years, scale=1.0, **options):
    juvenile, adult, ratio, males, females = np.array(years).T
    return run(
        scale * np.array(adults),
        juvenile,
        adult,
        ratio,
        scale * np.array([0 * males, males, females]),
        **options,
    )


@given(sizes, history, st.booleans(), st.floats(0.5, 1))
def test_agrees_with_a_plain_loop(adults, years, is_pronghorn, coefficient):
    summer = 0.98 if is_pronghorn else 1.0
    rows = [
        {
            "year": 2000 + t,
            "juvenile_ratio": ratio,
            "male_harvest": males / 1.1,
            "female_harvest": females / 1.1,
            "adult_survival": 0.8,
            "adult_survival_se": 1,
        }
        for t, (_, _, ratio, males, females) in enumerate(years)
    ]
    reference = Reference(
        {"species": "pronghorn" if is_pronghorn else "deer", "factor": summer, "rows": rows}
    )
    _, expected = reference.run(*adults, *np.array(years).T[:2], coefficient)
    herd = from_history(adults, years, prehunt=is_pronghorn, summer=summer, coefficient=coefficient)
    np.testing.assert_allclose(herd.posthunt.T, expected, rtol=1e-9, atol=1e-6)


@given(sizes, history, st.booleans(), st.floats(0.1, 10))
def test_scaling_herd_and_harvest_scales_the_result(adults, years, prehunt, scale):
    plain, scaled = (from_history(adults, years, each, prehunt=prehunt) for each in (1, scale))
    np.testing.assert_allclose(scaled.posthunt, scale * plain.posthunt, rtol=1e-9, atol=1e-5)


@given(sizes, history, st.booleans())
def test_a_proposed_harvest_never_leaves_a_negative_class(adults, years, prehunt):
    assert (from_history(adults, years, prehunt=prehunt, proposed_from=0).posthunt >= 0).all()
