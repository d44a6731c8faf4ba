"""What a herd takes from its office workbook, and what wins over that."""

import shutil

import openpyxl
import pytest

import popfit
from tests.support.offices import choose_on_summary, new_herd, office_in, type_on_settings
from tests.support.workbooks import problems, quick

MODEL, WINTERS = "Reported model", "Severe winters"


@pytest.fixture
def region(tmp_path):
    return tmp_path / "North"


def settings_of(path, **choices):
    return popfit.read(path, **choices).data.herd.settings


def codes(path):
    return [warning.code for warning in popfit.read(path).warnings]


def run(path, **options):
    return popfit.run(path, quick=True, report="none", **options).to_dict()


def test_only_the_nearest_office_workbook_counts(region):
    office_in(region, {MODEL: "CJ,CA", "Forecast years": "5"})
    office_in(region / "elk", {MODEL: "TSJ,CA"})
    far = settings_of(new_herd(region / "deer" / "east" / "herd.xlsx"))
    near = settings_of(new_herd(region / "elk" / "herd.xlsx"))
    assert (far.reported_model, far.forecast.years) == ("CJ,CA", 5)
    assert (near.reported_model, near.forecast.years) == ("TSJ,CA", 2)


def test_it_is_found_from_a_relative_path_and_in_any_letter_case(region, monkeypatch):
    office_in(region, {MODEL: "CJ,CA"}).rename(region / "Popfit-Office.XLSX")
    monkeypatch.chdir(new_herd(region / "deer" / "herd.xlsx").parent)
    assert settings_of("herd.xlsx").reported_model == "CJ,CA"


@pytest.mark.parametrize(
    ("own", "option", "expected"),
    [
        ("Recommended (default)", None, "CJ,CA"),
        (None, None, "CJ,CA"),
        ("Recommended", None, "Recommended"),
        ("Lowest AICc", None, None),
        ("TSJ,CA", "Integrated", "Integrated"),
    ],
)
def test_a_herds_own_value_wins_and_an_option_over_both(region, own, option, expected):
    office_in(region, {MODEL: "CJ,CA"})
    path = new_herd(region / "herd.xlsx", {MODEL: own})
    assert settings_of(path, model=option).reported_model == expected


def test_a_herds_limit_for_all_models_wins_over_the_offices_for_one(region):
    office_in(
        region,
        {"TSJ,CA: Adult survival bounds": "0.5 to 0.6", "TSJ,CA: Most first-year males": "9000"},
    )
    path = new_herd(region / "herd.xlsx", {"Adult survival bounds": "0.7 to 0.9"})
    limits = settings_of(path).limits_for("TSJ,CA")
    assert (limits.adult.bounds, limits.most_males) == ((0.7, 0.9), 9000)


def test_running_and_saving_make_nothing_the_herds_own(region):
    run(path := new_herd(region / "herd.xlsx"))
    office_in(region, {MODEL: "CJ,CA"})
    assert run(path)["selected"] == "CJ,CA"
    type_on_settings(path, {})
    office_in(region)
    assert settings_of(path).reported_model == "Recommended"


def test_the_dropdown_leaves_the_offices_model_and_returns_to_it(region):
    office_in(region, {MODEL: "CJ,CA"})
    run(path := new_herd(region / "herd.xlsx"))
    choose_on_summary(path, "Recommended")
    run(path)
    assert settings_of(path).reported_model == "Recommended"
    choose_on_summary(path, "CJ,CA")
    run(path)
    office_in(region, {MODEL: "TSJ,CA"})
    assert settings_of(path).reported_model == "TSJ,CA"


@pytest.mark.parametrize(
    ("office", "own", "option", "expected"),
    [
        ("1992-93", "1983-84", None, (1983, 1992)),
        ("1992-93", "1983-84", "1985", (1983, 1985, 1992)),
        (None, "1983-84", "1985", (1983, 1985)),
        ("1992-93", "none", None, ()),
        ("1992-93", "none", "1985", (1985,)),
        ("1992-93", "1983-84", "none", ()),
        ("none", "1983-84", None, (1983,)),
        ("1970-71, 1992-93", None, None, (1992,)),
        # Not the same as none, which would stop the search for a die-off.
        ("2022-23", None, None, None),
    ],
)
def test_severe_winters_add_up_unless_there_were_none(region, office, own, option, expected):
    office_in(region, {WINTERS: office})
    path = new_herd(region / "herd.xlsx", {WINTERS: own})
    inputs = popfit.read(path, severe_winters=option)
    assert inputs.data.herd.settings.severe_winters == expected
    is_warned = any(warning.code == "winters-conflict" for warning in inputs.warnings)
    assert is_warned == (own == "none" and option is not None)


def test_what_does_not_concern_a_herd_changes_nothing_and_is_not_mentioned(region):
    path = new_herd(region / "herd.xlsx", {"Last year used": "1993"})
    alone = quick(path)
    office_in(
        region,
        {
            WINTERS: "2022-23",
            "First year used": "1995",
            "JCR year": "2024",
            "Fixed adult survival": "2022: 0.5",
            "Juvenile survival bounds by year": "2022: 0.1 to 0.2",
            "Share seen on trend counts": "0.7 ± 0.1",
        },
    )
    result = quick(path)
    assert result.pop("office")["inherited"] == []
    assert result | {"office": None} == alone


def test_a_herds_own_idle_winter_is_still_named_at_its_cell(region):
    office_in(region, {WINTERS: "1992"})
    inputs = popfit.read(new_herd(region / "herd.xlsx", {WINTERS: "2022"}))
    [idle] = [warning for warning in inputs.warnings if warning.code == "unused-setting"]
    assert idle.cell.startswith("Settings!B") and "2022" in idle.message


def test_an_office_year_that_leaves_too_little_is_named(region):
    office_in(region, {"First year used": "1995"})
    cells = problems(new_herd(region / "herd.xlsx"))
    assert "1995 for the whole office" in cells["[popfit-office.xlsx]Settings!B11"].message


def test_a_herd_shows_what_it_inherited_and_from_where(region, cli):
    office_in(region, {MODEL: "CJ,CA", WINTERS: "1992", "Agency": "Game and Fish"})
    path = new_herd(region / "deer" / "herd.xlsx", {WINTERS: "1983"})
    source = "North/popfit-office.xlsx"
    said = f"From {source}: Reported model = CJ,CA; Severe winters = 1992-93."
    assert said in cli("run", path, "--quick", "--report", "html").out
    assert said in cli("check", path).out
    both = f"Settings tab: 1983-84; {source}: 1992-93"
    rows = {row[0]: row[1:3] for row in openpyxl.load_workbook(path)["Settings"].values}
    assert rows[MODEL] == ("Recommended (default)", f"CJ,CA ({source})")
    assert rows[WINTERS] == ("1983", f"1983-84, 1992-93 ({both})")
    page = path.with_suffix(".html").read_text(encoding="utf-8")
    assert both in page and "Game and Fish" in page
    assert {each["name"]: each["source"] for each in quick(path)["settings"]} == {
        MODEL: source,
        WINTERS: both,
    }


def test_a_copy_away_from_its_office_says_what_it_has_lost(region, tmp_path):
    office_in(region, {MODEL: "CJ,CA"})
    result = run(new_herd(region / "herd.xlsx"), output_dir=tmp_path / "sent")
    assert result["selected"] == "CJ,CA"
    copy = tmp_path / "sent" / "herd.xlsx"
    assert "office-missing" in codes(copy)
    shutil.copy(region / "popfit-office.xlsx", copy.parent)
    assert "office-missing" not in codes(copy)
