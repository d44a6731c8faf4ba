"""popfit import. The herds here are made up."""

import csv
import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import popfit
from popfit.basics.file_names import distinct_stems
from popfit.basics.notices import PopfitError
from tests.importing.tables import read
from tests.support.samples import FOLDER

DATA = Path(__file__).parents[1] / "data"
HEADINGS = "herd,year,juv,males,females,harvest_males,harvest_females,juv_survival,juv_survival_se"
ROWS = [
    "Snøfjell,2019,260,90,400,1342,110,,",
    "Snøfjell,2020,250,100,500,1306,171,0.55,0.125",
    "Snøfjell,2021,200,80,400,980,0,,",
]
TABLE = "\n".join([HEADINGS, *ROWS]) + "\n"
FIELDS = ("juveniles", "males", "females", "males_harvest", "females_harvest")
FIGURES = {
    2019: dict(zip(FIELDS, (260, 90, 400, 1342, 110), strict=True)),
    2020: dict(zip(FIELDS, (250, 100, 500, 1306, 171), strict=True))
    | {"juvenile_survival": 0.55, "juvenile_survival_se": 0.125},
    2021: dict(zip(FIELDS, (200, 80, 400, 980, 0), strict=True)),
}


@pytest.fixture
def table(tmp_path):
    def write(content, name="export.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


@pytest.fixture
def imported(cli, table, tmp_path):
    def run(content, *options, species="deer"):
        path = content if isinstance(content, Path) else table(content)
        return cli("import", path, "--species", species, "--output-dir", tmp_path / "out", *options)

    return run


def places(herd):
    return [problem.cell for problem in herd.problems]


def also(*names):
    return "".join(row.replace("Snøfjell", name) + "\n" for name in names for row in ROWS)


def test_the_published_piceance_table_reads_like_its_sample_workbook(imported, tmp_path):
    assert imported(DATA / "piceance-mule-deer.csv").status == 0
    ours, sample = (
        popfit.read(folder / "piceance-mule-deer.xlsx").data.herd.data
        for folder in (tmp_path / "out", FOLDER)
    )
    assert ours.first_year == sample.first_year == 1981
    np.testing.assert_array_equal(ours.harvest[1:, :16], sample.harvest[1:, :16])
    for name in (
        "juvenile_ratio",
        "male_ratio",
        "juvenile_survival",
        "adult_survival",
        "abundance",
    ):
        for part in ("value", "se"):
            mine, theirs = (getattr(getattr(data, name), part)[:16] for data in (ours, sample))
            np.testing.assert_allclose(mine, theirs)


def test_a_workbook_is_the_blank_one_filled_in_with_its_values_stored(imported, cli, tmp_path):
    effort = [",Hunters,Active licenses,Recreation days", ",900,950,4000", ",,,", ",800,810,3500"]
    assert imported("\n".join(map(str.__add__, [HEADINGS, *ROWS], effort))).status == 0
    cli("new", tmp_path / "blank.xlsx", "--species", "deer")
    path = tmp_path / "out" / "Snøfjell.xlsx"
    ours, blank = openpyxl.load_workbook(path), openpyxl.load_workbook(tmp_path / "blank.xlsx")
    assert ours.sheetnames == blank.sheetnames
    changed = [
        cell.value
        for sheet in blank
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None and cell.value != ours[sheet.title][cell.coordinate].value
    ]
    # Only the totals of males are typed over: two a year.
    assert len(changed) == 6 and all("SUM" in formula for formula in changed)
    stored = openpyxl.load_workbook(path, data_only=True)["DataInput"]
    assert [stored[f"{column}11"].value for column in ("A", "G", "M", "Y")] == [2019, 750, 1452, 65]
    inputs = popfit.read(path)
    assert (inputs.about.unit, inputs.about.species) == ("Snøfjell", "Deer")
    assert inputs.data.jcr.effort == {
        "hunters": {2019: 900, 2021: 800},
        "licenses": {2019: 950, 2021: 810},
        "days": {2019: 4000, 2021: 3500},
    }


def test_a_long_series_lengthens_both_tables(imported, tmp_path):
    rows = [f"{year},{year - 1800},50,200,30,10,{year - 1000}" for year in range(1930, 2021)]
    headings = "year,juv,males,females,male harvest,female harvest,hunters"
    assert imported("\n".join([headings, *reversed(rows)])).status == 0
    path = tmp_path / "out" / "export.xlsx"
    inputs = popfit.read(path)
    assert list(inputs.data.herd.data.juvenile_ratio.value[:91]) == list(np.arange(130, 221) / 2)
    assert inputs.data.jcr.effort["hunters"][2020] == 1020
    sheet = openpyxl.load_workbook(path)["DataInput"]
    assert sheet["A101"].value == 2020 and "100*B110/F110" in sheet["Y110"].value
    assert sheet["B110"].fill.fgColor.rgb == sheet["B11"].fill.fgColor.rgb
    assert any("B110" in rule for rule in sheet.data_validations.dataValidation)


def test_nothing_is_overwritten_even_in_another_case(imported, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "NORTH.xlsx").write_bytes(b"mine")
    ran = imported(TABLE + also("North"))
    assert ran.status == 1 and "left alone: NORTH.xlsx" in ran.err
    assert sorted(p.name for p in (tmp_path / "out").iterdir()) == ["NORTH.xlsx", "Snøfjell.xlsx"]
    assert (tmp_path / "out" / "NORTH.xlsx").read_bytes() == b"mine"


def test_bad_cells_are_named_and_cost_only_their_herd(imported, tmp_path):
    ran = imported(TABLE + also("North").replace("260", "about 260").replace("171", "-4"))
    assert ran.status == 1
    assert "Row 5, column C (juv): Found 'about 260'" in ran.err
    assert "Row 6, column G (harvest_females)" in ran.err
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["Snøfjell.xlsx"]


def test_a_name_like_a_formula_stays_text(imported, tmp_path):
    assert imported(TABLE.replace("Snøfjell", "=1+A1")).status == 0
    sheet = openpyxl.load_workbook(tmp_path / "out" / "=1+A1.xlsx")["DataInput"]
    assert [c.data_type for row in sheet.iter_rows() for c in row if c.value == "=1+A1"] == ["s"]


def test_file_names_suit_windows_and_the_batch():
    names = {
        "A/B": "A-B (3)",
        "A-B": "A-B",
        "a:b": "a-b (4)",
        "A-B (2)": "A-B (2)",
        "con": "con herd",
        "NUL.1": "NUL herd.1",
        "Conifer": "Conifer",
        "..\\up": "up",
        "~$lock": "$lock",
        "x.popfit": "x popfit",
        "Why? Mtn.": "Why Mtn",
        "???": "herd",
        "x" * 300: "x" * 60,
        "x" * 301: "x" * 60 + " (2)",
        "鹿" * 100: "鹿" * 50,
    }
    assert distinct_stems(list(names)) == list(names.values())


def test_what_a_herd_still_needs_is_said_and_can_be_given_once(imported, tmp_path):
    moose = "year,juv_ratio,male_ratio,harvest_males,harvest_females\n" + "".join(
        f"{year},40,60,20,5\n" for year in range(2015, 2020)
    )
    ran = imported(moose, species="moose")
    assert ran.status == 0 and "export.xlsx can't be run yet" in ran.out
    assert ran.out.count("--usual-classified") == ran.out.count("--adult-bounds") == 1
    path = tmp_path / "out" / "export.xlsx"
    path.unlink()
    bounds = ("--juvenile-bounds", 0.3, 0.8, "--adult-bounds", "75%", "95%")
    assert (
        "1 ready to run" in imported(moose, "--usual-classified", 400, *bounds, species="moose").out
    )
    herd = popfit.read(path).data.herd
    assert (herd.data.species.name, herd.settings.usually_classified) == ("Moose", 400)
    assert herd.data.species.survival["adult"].bounds == (0.75, 0.95)


def test_a_species_column_wins_over_the_option(imported, tmp_path):
    rows = [f"{row},{species}" for species in ("Mule deer", "Elk") for row in ROWS]
    ran = imported("\n".join([f"{HEADINGS},Species", *rows, "North,2019,1,2,3,4,5,,,"]))
    written = {p.stem: popfit.read(p).data.herd.data.species for p in (tmp_path / "out").iterdir()}
    assert {stem: species.name for stem, species in written.items()} == {
        "Snøfjell Mule deer": "deer",
        "Snøfjell Elk": "elk",
    }
    assert "North: 1 problem" in ran.err and "The species is missing" in ran.err


def separated(separator, numbers=str, **form):
    text = io.StringIO()
    rows = [[numbers(cell) for cell in line.split(",")] for line in TABLE.splitlines()]
    csv.writer(text, delimiter=separator, **form).writerows(rows)
    return text.getvalue()


def european(cell):
    return {"1342": "1.342", "1306": "1.306"}.get(cell, cell.replace(".", ","))


TWO_HEADING_ROWS = (
    "Herd unit,Year,Classification,,,Harvest,,Juv Survival,\n,,Fawns,Bucks,Does,Bucks,Does,Est,SE\n"
)
SAME_TABLE = {
    "byte-order mark": TABLE.encode("utf-8-sig"),
    "Unicode text": separated("\t").encode("utf-16"),
    "UTF-16 with no mark": TABLE.encode("utf-16-le"),
    "cp1252": TABLE.encode("cp1252"),
    "two encodings": TABLE.encode().replace("ø".encode(), b"\xf8", 1),
    "old Mac": TABLE.replace("\n", "\r"),
    "quoted": separated("|", quoting=csv.QUOTE_ALL),
    "decimal commas": "sep=;\n" + separated(";", european),
    "thousands": TABLE.replace("1342", '"1,342"').replace("1306", "1 306"),
    "titles and totals": f"Deer harvest, by year\n\n{TABLE}Total,,710,270,1300,3628,281,,\n",
    "two heading rows": TWO_HEADING_ROWS + "\n".join(ROWS),
    "footnote": f"{TABLE}\nSource: field office, deer unit, ground counts, aerial counts\n",
    "any order": "\n".join([HEADINGS, *reversed(ROWS)]),
    "row given twice": f"{TABLE}{HEADINGS}\n{ROWS[0]}",
    "year in two parts": TABLE.replace("1342,110,,", ",,,\nSnøfjell,2019,,,,1342,110,,"),
    "herd named once": TABLE.replace("\nSnøfjell,202", "\n,202"),
    "herd in capitals once": TABLE.replace("Snøfjell,2021", " SNØFJELL.,2021"),
    "separator ends each row": "\n".join([HEADINGS, *(row + "," for row in ROWS)]),
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_other_forms_of_a_table_give_the_same_herd(table, form):
    herds, _ = read(table(SAME_TABLE[form]))
    assert {name: (h.figures, h.problems) for name, h in herds.items()} == {
        "Snøfjell": (FIGURES, ())
    }


def test_a_workbook_is_read_from_the_tab_that_holds_the_table(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Exported in 2022"])
    sheet = book.create_sheet("Data")
    for line in TABLE.splitlines():
        sheet.append([float(c) if c[:1].isdigit() else c or None for c in line.split(",")])
    sheet.merge_cells("A2:A4")
    sheet["H3"].number_format = "0%"
    sheet.row_dimensions[4].hidden = True
    book.save(path := tmp_path / "export.xlsx")
    assert "hidden" in read(path)[1]
    assert read(path)[0]["Snøfjell"].figures == FIGURES
    book.copy_worksheet(sheet)["C2"] = 1
    book.save(path)
    with pytest.raises(PopfitError, match="--tab"):
        read(path)
    assert read(path, tab="data")[0]["Snøfjell"].figures == FIGURES


def test_a_code_page_is_never_guessed_silently(table):
    assert "cp1252" in read(table(TABLE.encode("cp1252")))[1]
    path = table(TABLE.replace("Snøfjell", "Север").encode("cp1251"))
    with pytest.raises(PopfitError, match=r"Line 2 .*--encoding"):
        read(path)
    assert list(read(path, encoding="cp1251")[0]) == ["Север"]


def test_a_point_that_may_be_thousands_needs_the_decimal_option(table):
    path = table("year;abundance;abundance_se\n2019;8160;1.617\n")
    assert places(read(path)[0]["export"])[0] == "Row 2, column C (abundance_se)"
    for mark, expected in ((",", 1617), (".", 1.617)):
        assert read(path, decimal_mark=mark)[0]["export"].figures[2019]["abundance_se"] == expected


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        ("980,0", "1,980,0", "Row 4, column J"),
        ("1342", "1.342", "Row 2, column F (harvest_males)"),
        ("2020", "2019", "Row 3, column B (year)"),
        ("2020", "20x0", "Row 3, column B (year)"),
        ("2020", "", "Row 3, column B (year)"),
        ("2021", "2201", "Row 4, column B (year)"),
        ("Snøfjell,2020", ",2020", "Row 3, column A (herd)"),
        ("0.125", "", "Row 3, column I (juv_survival_se)"),
        ("0.55", "55", "Row 3, column H (juv_survival)"),
    ],
)
def test_a_fault_is_placed_and_spares_the_other_herd(table, old, new, place):
    herds, _ = read(table(TABLE.replace(old, new) + also("North")))
    assert places(herds["Snøfjell"]) == [place]
    assert (herds["North"].figures, herds["North"].problems) == (FIGURES, ())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        (HEADINGS, "no rows"),
        ("name,phone\nA,1\n", "did not recognise 'name' or 'phone'"),
        (TABLE.replace("171", '"171'), "Row 3: A quotation mark"),
        (TABLE.replace("harvest_females", "harvest_other"), "doesn't know 'harvest_other'"),
        (TABLE.replace(",males", ",fawns"), "column D .fawns.: It means the same as 'juv'"),
        (TABLE + TABLE.replace("juv,males", "males,juv"), "Row 5: A table with other headings"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(table, content, words):
    with pytest.raises(PopfitError, match=words):
        read(table(content))


def test_a_skipped_year_is_said_and_gets_a_blank_row(imported, tmp_path):
    ran = imported(TABLE.replace("2019", "2017"))
    assert "Snøfjell has no row for 2018 and 2019" in ran.out
    data = popfit.read(tmp_path / "out" / "Snøfjell.xlsx").data.herd.data
    np.testing.assert_array_equal(data.harvest[1, :5], [1342, np.nan, np.nan, 1306, 980])


def test_names_that_differ_only_in_case_are_two_herds_if_they_share_a_year(table):
    assert list(read(table(f"{HEADINGS}\n{also('north', 'North')}"))[0]) == ["North", "north"]


def test_survival_in_percent_is_judged_from_all_the_herds(table):
    herds, notes = read(table((TABLE + also("North")).replace("0.55,0.125", "55,12.5")))
    assert herds["North"].figures == FIGURES and "percentages" in notes


def test_every_column_left_out_is_named(table):
    extras = ["published_estimate", "summer_count", "Observer", "Population"]
    headings = ",".join(["year,harvest_males,winter_count_after_this_hunt", *extras])
    herds, notes = read(table(f"{headings}\n2019,30,700,9400,800,AB,9000\n"))
    assert herds["export"].figures == {2019: {"males_harvest": 30, "trend_count": 700}}
    assert all(f"Left out '{name}'" in notes for name in extras)


def test_a_jcr_classification_table_gives_its_counts_and_says_harvest_is_missing(imported):
    herds, _ = read(DATA / "jcr-classification.csv")
    counts = {"yearling_males": 45, "adult_males": 199, "males": 244, "females": 624}
    ratios = {"yearling_ratio": 7, "adult_male_ratio": 32, "male_ratio": 39, "juvenile_ratio": 61}
    assert herds["PR745"].figures[2013] == counts | ratios | {"juveniles": 381, "total": 1249}
    ran = imported(DATA / "jcr-classification.csv", species="pronghorn")
    assert "no column for the harvest of males" in ran.out and "0 ready to run" in ran.out


def test_figures_of_the_wrong_season_are_not_taken_silently(table):
    headings = "year,prehunt juv ratio,prehunt population,prehunt population se"
    herds, notes = read(table(f"{headings}\n2019,45,9000,800\n"))
    assert herds["export"].figures == {2019: {"juvenile_ratio": 45}}
    assert "Row 1, column B (prehunt juv ratio)" in notes and "not a posthunt estimate" in notes
