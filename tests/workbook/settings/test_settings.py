"""Each setting reaches the fit and k. test_live_formulas.py follows them into the tabs."""

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

import popfit
from tests.support.herds import piceance
from tests.support.simulator import simulate
from tests.support.workbooks import WIDE, edited, herd_book, problems, quick, saved


@pytest.fixture
def with_settings(tmp_path):
    def build(settings, herd=None):
        return saved(
            herd_book(herd or piceance(), settings=WIDE | settings), tmp_path / "herd.xlsx"
        )

    return build


def rates(result, model, age="juvenile"):
    return {year["year"]: year[f"{age}_survival"] for year in result["models"][model]["years"]}


def test_bounds_for_one_model_leave_the_others(with_settings):
    result = quick(
        with_settings(
            {
                "CJ,CA: Juvenile survival bounds": "0.4 to 0.9",
                "CJ,CA: Adult survival bounds": "70-95%",
            }
        )
    )
    fits = [result["models"][name]["fit"] for name in ("CJ,CA", "TSJ,CA")]
    assert fits == pytest.approx([1004.136, 228.194], abs=0.01)


def test_bounds_for_one_year(with_settings):
    result = quick(with_settings({"Juvenile survival bounds by year": "1983: 0.5 to 0.6"}))
    assert rates(result, "TSJ,CA")[1983] == pytest.approx(0.5)
    assert rates(result, "TSJ,CA")[1992] < 0.5


def test_a_fixed_rate_leaves_k(with_settings):
    result = quick(with_settings({"Fixed juvenile survival": "1983: 0.1; 1992: 25%"}))
    assert [model["k"] for model in result["models"].values()] == [4, 32, 16, 17]
    for model in result["models"]:
        assert (rates(result, model)[1983], rates(result, model)[1992]) == (0.1, 0.25)


def test_varying_years(with_settings):
    result = quick(
        with_settings(
            {"Years juvenile survival varies": "1983, 1992", "Years adult survival varies": "none"}
        )
    )
    juvenile = rates(result, "SCJ,SCA")
    assert result["models"]["SCJ,SCA"]["k"] == 6
    assert [year for year in juvenile if juvenile[year] != juvenile[1981]] == [1983, 1992]


def test_auto_lowers_aicc_and_says_that_it_flatters(with_settings):
    result = quick(
        with_settings(
            {"Years juvenile survival varies": "auto", "Years adult survival varies": "none"}
        )
    )
    assert result["models"]["SCJ,SCA"]["aicc"] < result["models"]["CJ,CA"]["aicc"] - 100
    assert any("flatters" in warning["message"] for warning in result["warnings"])


def test_adult_survival_varying_alone_gets_a_warning(sample):
    result = quick(sample(), vary_juvenile="none", vary_adult=[1983])
    assert "adult-varies-alone" in [warning["code"] for warning in result["warnings"]]


def test_least_first_year_population(with_settings):
    for model in quick(with_settings({"Least first-year females": "30,000"}))["models"].values():
        assert model["years"][0]["posthunt"]["females"] == pytest.approx(30_000)


def test_years_used_equal_deleting_the_others(with_settings):
    cut = quick(with_settings({"First year used": "1985", "Last year used": "1993"}))
    assert (
        cut["models"]
        == quick(with_settings({}, piceance() | {"rows": piceance()["rows"][4:13]}))["models"]
    )


def test_reported_model_and_jcr_year(with_settings):
    result = quick(with_settings({"Reported model": "cj ca", "JCR year": "1994"}))
    assert (result["selected"], result["jcr"]["year"]) == ("CJ,CA", 1994)
    assert (
        result["jcr"]["population"] == result["models"]["CJ,CA"]["years"][13]["posthunt"]["total"]
    )


def test_line_transect_timing_equals_moving_the_estimate_down_a_row(with_settings):
    def herd(row):
        source = simulate(4, "pronghorn", 12)
        source["rows"][row] |= {"abundance": 5000, "abundance_se": 200}
        return source

    late = quick(with_settings({"Line transect timing": "end of year"}, herd(5)))["models"][
        "CJ,CA"
    ]["fit"]
    assert late == pytest.approx(quick(with_settings({}, herd(6)))["models"]["CJ,CA"]["fit"])
    assert late != pytest.approx(quick(with_settings({}, herd(5)))["models"]["CJ,CA"]["fit"])


@pytest.mark.parametrize(("leave_out", "n"), [("no", 66), ("yes", 65)])
def test_averaged_ratios_are_data_unless_left_out(with_settings, leave_out, n):
    path = edited(
        with_settings({"Leave averaged ratios out": leave_out}),
        {"AE17": "=AVERAGE(AE12:AE16)", "AF17": 2},
    )
    assert quick(path)["models"]["CJ,CA"]["n"] == n


def test_bad_settings_name_their_cells(with_settings):
    path = with_settings({"Adult survival bounds": "0.9 to 0.7", "JCR year": "2050"})
    edited(path, {"A200": "Juvenil survival bound", "B200": "0.1 to 0.9"}, "Settings")
    messages = {cell: problem.message for cell, problem in problems(path).items()}
    assert "Did you mean 'Juvenile survival bounds'" in messages["Settings!A200"]
    assert len(messages) == 3


def test_the_command_line_wins_for_one_run_and_is_recorded(sample, cli):
    path = sample()
    options = ("--quick", "--report", "none", "--json")
    result = cli(
        "run", path, *options, "--juvenile-bounds", 0.4, 0.9, "--adult-bounds", 0.7, 0.95
    ).json
    assert result["models"]["CJ,CA"]["fit"] == pytest.approx(1004.136, abs=0.01)
    rows = {row[0]: row[1:3] for row in openpyxl.load_workbook(path)["Settings"].values}
    assert rows["Adult survival bounds"] == ("0.6 to 0.98", "0.7 to 0.95 (command line)")
    assert cli("run", path, *options).json["models"]["CJ,CA"]["fit"] == pytest.approx(
        964.696, abs=0.01
    )


def original_workbook():
    book = herd_book(piceance())
    del book["Settings"]
    sheet = book.create_sheet("SCJ, SCA")
    sheet["Q3"], sheet["Q4"], sheet["Q5"], sheet["Q6"], sheet["S3"] = 0.6, 0.85, 0.1, 1.0, 0.98
    for row, year in enumerate(range(1981, 1997), 10):
        sheet[f"A{row}"], sheet[f"I{row}"], sheet[f"M{row}"] = year, "=$Q$3", "=$Q$4"
    sheet["I12"], sheet["I21"], sheet["M14"] = 0.2, 0.3, 0.77
    tab = "'SCJ, SCA'!"
    names = {
        "solver_opt": f"{tab}$I$5",
        "solver_adj": f"{tab}$Q$3:$Q$6,{tab}$I$12,{tab}$I$21",
        "solver_num": "7",
    }
    constraints = [
        ("$Q$3", 3, "0.3"),
        ("$Q$4", 1, f"{tab}$S$3"),
        ("$I$12", 3, "0.1/2"),
        ("$Q$6", 3, "0.5"),
        ("#REF!", 1, "0.9"),
        ("$D$20", 1, "30"),
        ("$AD$10:$AF$24", 3, "0"),
        ("$Q$3", 3, "0.88"),
    ]
    for number, (left, relation, right) in enumerate(constraints, 1):
        names |= {
            f"solver_lhs{number}": tab + left,
            f"solver_rel{number}": str(relation),
            f"solver_rhs{number}": right,
        }
    for name, text in names.items():
        sheet.defined_names[name] = DefinedName(name, attr_text=text, hidden=True)
    return book


def test_solver_set_up_is_imported(tmp_path, cli):
    path = saved(original_workbook(), tmp_path / "herd.xlsx")
    result = cli("run", path, "--quick", "--report", "none", "--json").json
    copy = tmp_path / "herd.popfit.xlsx"
    rows = list(openpyxl.load_workbook(copy)["Settings"].values)
    assert {row[0]: row[1] for row in rows[4:] if row[1]} == {
        "Years juvenile survival varies": "1983, 1992",
        "Years adult survival varies": "none",
        "SCJ,SCA: Juvenile survival bounds": "0.3 to 0.9",
        "SCJ,SCA: Juvenile survival bounds by year": "1983: 0.05 to 0.9",
        "SCJ,SCA: Adult survival bounds": "0.7 to 0.98",
        "SCJ,SCA: Fixed adult survival": "1985: 0.77",
        "SCJ,SCA: Least first-year females": "5000",
    }
    (left_behind,) = [
        w["message"] for w in result["warnings"] if w["code"] == "solver-not-imported"
    ]
    assert "constraint 5" in left_behind and "D20" in left_behind and "AD10" not in left_behind
    assert result["models"]["SCJ,SCA"]["k"] == 6
    assert quick(copy)["models"] == result["models"]


def test_deleting_the_settings_tab_restores_the_defaults(sample):
    path = sample()
    popfit.run(path, quick=True, report="none")
    book = openpyxl.load_workbook(path)
    assert book["TSJ, CA"].defined_names["solver_adj"].attr_text == (
        "'TSJ, CA'!$Q$4,'TSJ, CA'!$Q$5,'TSJ, CA'!$Q$6,'TSJ, CA'!$I$10:$I$24"
    )
    del book["Settings"]
    result = popfit.run(saved(book, path), quick=True, report="none").to_dict()
    assert result["models"]["CJ,CA"]["fit"] == pytest.approx(1004.136, abs=0.01)
    assert "Settings" in openpyxl.load_workbook(path).sheetnames
