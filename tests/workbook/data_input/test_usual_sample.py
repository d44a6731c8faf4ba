"""Ratios that were typed with neither counts nor an SE."""

import pytest

import popfit
from tests.support.workbooks import herd_book, problems, saved

ROWS = [
    {"year": year, "juvenile_ratio": 60, "male_ratio": 40, "male_harvest": 90, "female_harvest": 50}
    for year in range(2010, 2020)
]
HERD = {"species": "deer", "factor": 1, "rows": ROWS}


def test_the_error_points_to_the_setting(tmp_path):
    found = problems(saved(herd_book(HERD), tmp_path / "a.xlsx"))
    assert "'Usual number classified' on the Settings tab" in found["DataInput!AF11"].message


def test_the_usual_survey_gives_the_se_that_its_counts_would(tmp_path):
    book = herd_book(HERD, settings={"Usual number classified": 400})
    data = popfit.read(saved(book, tmp_path / "a.xlsx")).data.herd.data
    # 200 females, 80 males and 120 juveniles: 14 x sqrt(40 / 280), and 16 x sqrt(60 / 320).
    assert data.male_ratio.se[0] == pytest.approx(5.2915, abs=1e-4)
    assert data.juvenile_ratio.se[0] == pytest.approx(6.9282, abs=1e-4)
    assert not data.total_classified.any()
