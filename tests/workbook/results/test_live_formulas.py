"""LibreOffice is the independent judge of the model tabs."""

import re

import openpyxl
import pytest

import popfit
from tests.support.herds import guide_example, piceance
from tests.support.simulator import simulate
from tests.support.workbooks import WIDE, edited, herd_book, parts_of, quick, saved

TABS = {"CJ,CA": "CJ, CA", "SCJ,SCA": "SCJ, SCA", "TSJ,CA": "TSJ, CA", "TSJ,CA,MSC": "TSJ, CA, MSC"}
EVERY_SETTING = {
    "First year used": "1992",
    "Last year used": "2003",
    "Years juvenile survival varies": "1994, 1995, 2003",
    "Years adult survival varies": "1995",
    "Fixed juvenile survival": "1996: 0.45; 2004: 0.3",
    "TSJ,CA: Fixed adult survival": "1996: 0.8",
    "Juvenile survival bounds by year": "1994: 0.2 to 0.3",
    "Least first-year females": "5000",
    "Line transect timing": "end of year",
    "Leave averaged ratios out": "yes",
    "Reported model": "TSJ,CA,MSC",
}


def untidy_elk():
    book = herd_book(simulate(2, "elk", 12, rich=True, gaps=0.3))
    sheet = book["DataInput"]
    sheet["H3"], sheet["H4"], sheet["H5"], sheet["H6"] = "48%", 15, 0.2, None
    sheet["K12"], sheet["L13"], sheet["H14"] = f"{sheet['K12'].value:,} ", "n/a", "-"
    sheet["I15"], sheet["J15"], sheet["K15"] = 100, 300, None
    sheet["AA16"], sheet["AB16"], sheet["AC16"], sheet["AD16"] = 10, 1.5, 25, 2.5
    for column in ("B", "E", "F", "AE", "AF"):
        sheet[f"{column}16"] = None
    sheet["L23"] = 1_000_000
    return book


def set_up_pronghorn():
    herd = simulate(3, "pronghorn", 16, rich=True, gaps=0)
    herd["rows"][13] |= {"abundance": 6000, "abundance_se": 600}
    book = herd_book(herd, settings=EVERY_SETTING)
    book["DataInput"]["AE17"] = "=AVERAGE(AE14:AE16)"
    return book


def elk_without_the_latest_harvest():
    herd = simulate(4, "elk", 12, rich=True)
    herd["rows"][-1:] = [
        {"year": 2002, "juvenile_ratio": 40},
        {"year": 2003, "juvenile_harvest": 300},
    ]
    return herd_book(herd, settings={"Reported model": "Integrated"})


def pronghorn_with_a_blue_row():
    herd = simulate(5, "pronghorn", 12)
    book = herd_book(herd, settings={"Reported model": "Integrated"})
    for column in "BEF":
        book["DataInput"][f"{column}23"] = f"=AVERAGE({column}18:{column}22)"
    return book


BOOKS = {
    "no-harvest": elk_without_the_latest_harvest,
    "blue-row": pronghorn_with_a_blue_row,
    "deer": lambda: herd_book(piceance(), settings=WIDE),
    "elk": lambda: herd_book(guide_example()),
    "pronghorn": lambda: herd_book(simulate(1, "pronghorn", 14, rich=True)),
    "untidy-elk": untidy_elk,
    "every-setting": set_up_pronghorn,
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory, libreoffice):
    """For each herd: the result, the workbook as saved, and as LibreOffice recalculates it."""
    folder, results = tmp_path_factory.mktemp("live"), {}
    for name, make in BOOKS.items():
        path = saved(make(), folder / f"{name}.xlsx")
        results[name] = popfit.run(path, report="none", quick=True).to_dict()
        saved(openpyxl.load_workbook(path), folder / "bare" / path.name)
    resaved = libreoffice(*(folder / "bare" / f"{name}.xlsx" for name in BOOKS))
    return {
        name: (
            results[name],
            folder / f"{name}.xlsx",
            openpyxl.load_workbook(again, data_only=True),
        )
        for name, again in zip(BOOKS, resaved, strict=True)
    }


@pytest.mark.parametrize("name", BOOKS)
def test_every_stored_value_is_what_libreoffice_calculates(runs, name):
    _, path, recalculated = runs[name]
    stored, formulas = (openpyxl.load_workbook(path, data_only=flag) for flag in (True, False))
    compared = 0
    for sheet in formulas:
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            ours, theirs = (
                book[sheet.title][cell.coordinate].value for book in (stored, recalculated)
            )
            expected = (
                pytest.approx(theirs, rel=1e-9, abs=1e-6)
                if isinstance(theirs, int | float)
                else theirs
            )
            assert ours == expected, (sheet.title, cell.coordinate, cell.value)
            assert not str(ours).startswith("#")
            compared += 1
    assert compared > 1500


@pytest.mark.parametrize("name", BOOKS)
@pytest.mark.parametrize("model", TABS)
def test_recalculated_tabs_agree_with_python(runs, name, model):
    result, _, recalculated = runs[name]
    fit, sheet = result["models"][model], recalculated[TABS[model]]
    assert sheet["I5"].value == pytest.approx(fit["fit"], abs=1e-6)
    assert (sheet["L3"].value, sheet["L4"].value) == (fit["n"], fit["k"])
    assert sheet["L6"].value == (
        "not ranked" if fit["aicc"] is None else pytest.approx(fit["aicc"])
    )
    for row, year in enumerate(fit["years"], 10):
        on_sheet = [
            sheet[f"{c}{row}"].value for c in ("A", "X", "Y", "Z", "AA", "AD", "AE", "AF", "AG")
        ]
        expected = [year["year"], *year["prehunt"].values(), *year["posthunt"].values()]
        assert on_sheet == pytest.approx(expected, rel=1e-9, abs=1e-6)


def test_no_formula_is_saved_without_a_value(runs):
    for _, path, _ in runs.values():
        sheets = [xml for part, xml in parts_of(path).items() if "worksheets/sheet" in part]
        without_text = [re.sub(rb't="str"><f>[^<]*</f><v', b"", xml) for xml in sheets]
        assert not any(re.search(rb"</f>(?!<v>[^<])", xml) for xml in without_text)


def test_tabs_follow_a_harvest_typed_in_datainput(sample, libreoffice):
    path = sample()
    before = popfit.run(path, report="none", quick=True).to_dict()["models"]["TSJ,CA"]["years"]
    typed_1996 = piceance()["rows"][-1]["female_harvest"]
    edited(path, {"L26": typed_1996 + 1000, "A27": 1997, "K27": 500, "L27": 0})
    book = openpyxl.load_workbook(libreoffice(path)[0], data_only=True)
    sheet = book["TSJ, CA"]
    assert sheet["AF25"].value == pytest.approx(before[-2]["posthunt"]["females"] - 1100)
    assert (sheet["S26"].value, sheet["T26"].value) == (500, 0)
    refitted = quick(path)["models"]["TSJ,CA"]["years"][-1]["posthunt"]["total"]
    assert sheet["AG26"].value == pytest.approx(refitted, rel=1e-6)
    summary_row = next(row for row in book["Summary"].values if row[0] == 1997)
    assert pytest.approx(refitted, rel=1e-6) in summary_row[:14]


def test_a_workbook_resaved_by_libreoffice_gives_the_same_numbers_in_place(
    sample, libreoffice, cli
):
    path = sample("simulated-pronghorn")
    first = cli("run", path, "--report", "none", "--json").json
    (resaved,) = libreoffice(path)
    second = cli("run", resaved, "--report", "none", "--json").json
    assert second["jcr"]["population"] == pytest.approx(first["jcr"]["population"], rel=1e-6)
    assert (second["warnings"], second["input_hash"]) == (first["warnings"], first["input_hash"])
    assert [file.name for file in resaved.parent.glob("*.xlsx")] == ["herd.xlsx"]


def test_solver_is_given_no_more_constrained_cells_than_it_takes(tmp_path):
    path = saved(herd_book(simulate(1, years=45, rich=True)), tmp_path / "a.xlsx")
    popfit.run(path, report="none", quick=True)
    sheet = openpyxl.load_workbook(path)["CJ, CA"]
    sides = [name.value for key, name in sheet.defined_names.items() if "solver_lhs" in key]
    areas = [openpyxl.worksheet.cell_range.CellRange(side) for side in sides]
    assert sum(len(list(area.cells)) for area in areas) == 11
    assert sheet[areas[-1].coord][0][1].value == "=MIN(AE10:AE54)"
