"""Which model is reported, when Settings, Summary's dropdown and an option each have a say."""

import pytest

import popfit
from tests.support.offices import choose_on_summary, new_herd, type_on_settings
from tests.support.workbooks import blank, quick

STARTS_AS = "Recommended (default)"


def run(path):
    return popfit.run(path, quick=True, report="none").to_dict()


def conflicts(result):
    return [each["message"] for each in result["warnings"] if each["code"] == "model-conflict"]


def asked_for(path, **choices):
    return popfit.read(path, **choices).data.herd.settings.reported_model


def test_a_new_workbook_starts_with_recommended():
    rows = {row[0]: row[1] for row in blank("herd", "deer")["Settings"].values}
    assert rows["Reported model"] == STARTS_AS


@pytest.mark.parametrize(
    ("typed", "option", "expected"),
    [
        (STARTS_AS, None, "Recommended"),
        ("recommended", None, "Recommended"),
        (None, None, None),
        (None, "recommended", "Recommended"),
        (STARTS_AS, "lowest aicc", None),
    ],
)
def test_recommended_is_used_only_where_it_is_asked_for(tmp_path, typed, option, expected):
    assert (
        asked_for(new_herd(tmp_path / "herd.xlsx", {"Reported model": typed}), model=option)
        == expected
    )


def test_the_default_is_no_choice_of_the_herds_own(tmp_path):
    result = quick(new_herd(tmp_path / "herd.xlsx"), model="CJ,CA")
    assert [(each["value"], each["source"]) for each in result["settings"]] == [
        ("CJ,CA", "command line")
    ]
    assert not conflicts(result)


def test_the_dropdown_replaces_the_default_without_a_conflict(tmp_path):
    run(path := new_herd(tmp_path / "herd.xlsx"))
    choose_on_summary(path, "Lowest AICc")
    assert not conflicts(run(path))
    assert asked_for(path) is None
    choose_on_summary(path, "Recommended")
    assert asked_for(path) == "Recommended"


def test_the_one_changed_last_wins_and_is_named_as_the_winner(tmp_path):
    run(path := new_herd(tmp_path / "herd.xlsx", {"Reported model": "TSJ,CA"}))
    choose_on_summary(path, "CJ,CA")
    result = run(path)
    assert result["selected"] == "CJ,CA"
    assert conflicts(result) == [
        "Summary's dropdown says CJ,CA and the Settings tab says TSJ,CA. CJ,CA was chosen last, so "
        "it stands. Clear the setting."
    ]
    type_on_settings(path, {"Reported model": "Integrated"})
    result = run(path)
    assert result["selected"] == "Integrated"
    assert conflicts(result) == [
        "Summary's dropdown says CJ,CA and the Settings tab says Integrated. Integrated was chosen "
        "last, so it stands."
    ]
    result = quick(path, model="SCJ,SCA")
    assert result["selected"] == "SCJ,SCA"
    assert conflicts(result) == [
        "--model SCJ,SCA wins over the workbook's Integrated, for this run only."
    ]
