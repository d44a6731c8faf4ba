"""popfit import --update. The herds here are made up."""

import io
import shutil
import zipfile

import numpy as np
import openpyxl
import pytest
from openpyxl.styles import PatternFill
from openpyxl.worksheet.table import Table

import popfit
from tests.importing.tables import ELM, OAK, laid_out, plain, written
from tests.support.workbooks import edited, parts_of, plain_book, repacked, saved, set_settings

BLUE, YELLOW = (PatternFill("solid", fgColor=colour) for colour in ("D6E6F7", "FFFF00"))
# In a workbook that an import began with 2019.
ROW_2024 = 16
SURVEYS = laid_out("Herd,Year,Fawns,Bucks,Does", lambda *row: [("Elm", *row[:4])], ELM[-1:])
HARVESTS = "Herd,Year,Buck harvest,Doe harvest\nElm,2024,400,344\n"


@pytest.fixture
def herds(tmp_path):
    (tmp_path / "herds").mkdir()
    return tmp_path / "herds"


@pytest.fixture
def update(cli, tmp_path, herds):
    def run(text, *options):
        (table,) = written(tmp_path, text)
        return cli("import", table, "--output-dir", herds, "--update", *options)

    return run


@pytest.fixture(scope="module")
def first_import(tmp_path_factory):
    from click.testing import CliRunner

    from popfit.cli.commands import popfit as command

    folder = tmp_path_factory.mktemp("first")
    (table,) = written(folder, plain(ELM[:-1], Oak=OAK[:-1]))
    CliRunner().invoke(command, ["import", str(table), "--species=deer", f"--output-dir={folder}"])
    return folder


@pytest.fixture
def elm(first_import, herds):
    """Its workbook up to 2023."""
    return shutil.copyfile(first_import / "Elm.xlsx", herds / "Elm.xlsx")


def assert_holds(path, rows):
    herd = popfit.read(path).data.herd
    years = [herd.index(row[0]) for row in rows]
    np.testing.assert_array_equal(herd.data.classified[:, years].T, [row[1:4] for row in rows])
    np.testing.assert_array_equal(herd.data.harvest[1:, years].T, [row[4:] for row in rows])
    assert list(herd.data.male_ratio.value[years]) == pytest.approx(
        [100 * r[2] / r[3] for r in rows]
    )
    assert herd.jcr_year == rows[-1][0] and not herd.data.male_ratio_averaged[years].any()


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def with_row(path, cells, fill=None, row=ROW_2024):
    book = openpyxl.load_workbook(path)
    for column, value in {"A": 2024 + row - ROW_2024, **cells}.items():
        book["DataInput"][f"{column}{row}"] = value
    for cell in book["DataInput"][row] if fill else ():
        cell.fill = fill
    return saved(book, path)


@pytest.mark.parametrize("years", [ELM[-1:], ELM], ids=["the new year", "the whole table"])
def test_a_year_is_added_with_a_backup_and_twice_changes_nothing(update, herds, elm, years):
    before = elm.read_bytes()
    ran = update(plain(years))
    assert ran.status == 0 and "[1/1] Elm.xlsx: updated 2024, JCR year 2024" in ran.out
    assert_holds(elm, ELM)
    assert [path.read_bytes() for path in (herds / "popfit-backups").iterdir()] == [before]
    stored = openpyxl.load_workbook(elm, data_only=True)["DataInput"]
    assert stored[f"G{ROW_2024}"].value == 365 + 296 + 821
    after = contents(herds)
    assert "no change" in update(plain(years)).out and contents(herds) == after


def test_a_dry_run_shows_the_changes_and_writes_nothing(update, herds, elm):
    with_row(elm, {"K": 350})
    before = contents(herds)
    ran = update(plain(Oak=OAK), "--dry-run", "--species", "deer")
    assert "harvest of males 400 (was 350)" in ran.out and "Oak.xlsx: deer, 2019-2024" in ran.out
    assert contents(herds) == before


MEANS = np.mean([row[1:4] for row in ELM[:-1]], axis=0)
PROPOSAL = {"K": 350, "L": 100}
STAND_INS = {
    "a proposal": (PROPOSAL, None),
    "zeros that fill the row": (dict.fromkeys("BCDFHIJL", 0), None),
    "a proposal by age, with young": ({"H": 9, "I": 100, "J": 250, "L": "=L15*1.1"}, BLUE),
    "averaged counts": ({c: f"=AVERAGE({c}11:{c}15)" for c in "BEF"} | PROPOSAL, YELLOW),
    "averaged ratios": ({c: f"=AVERAGE({c}11:{c}15)" for c in ("Y", "Z", "AE", "AF")}, None),
    "typed ratios under a fill": ({"Y": 61, "AE": 27, "AF": 2.5} | PROPOSAL, BLUE),
    "typed means with no fill": (dict(zip("BEF", MEANS, strict=True)) | PROPOSAL, None),
}


@pytest.mark.parametrize("kind", STAND_INS)
def test_real_figures_replace_the_proposal_and_averages(update, herds, elm, kind):
    with_row(elm, *STAND_INS[kind])
    assert update(plain(ELM[-1:])).status == 0
    assert_holds(elm, ELM)
    sheet = openpyxl.load_workbook(elm)["DataInput"]
    for column in ("B", "F", "K", "L", "Y", "AE", "AF"):
        assert sheet[f"{column}16"].fill.fgColor.rgb == sheet[f"{column}15"].fill.fgColor.rgb
    assert "100*B16/F16" in sheet["Y16"].value and "SQRT(AE16" in sheet["AF16"].value
    assert [sheet[f"{column}16"].value for column in "HIJ"] == [None] * 3
    after = contents(herds)
    update(plain())
    assert contents(herds) == after


@pytest.mark.parametrize("order", [(SURVEYS, HARVESTS), (HARVESTS, SURVEYS)])
def test_the_survey_and_the_harvest_may_come_months_apart(update, elm, order):
    with_row(elm, PROPOSAL)
    said = "".join(update(table).out for table in order)
    assert_holds(elm, ELM)
    assert ("the proposal stands" in said) == (order[0] is SURVEYS)
    sheet = openpyxl.load_workbook(elm)["DataInput"]
    assert sheet["K16"].fill.fgColor.rgb == sheet["K15"].fill.fgColor.rgb


@pytest.mark.parametrize("means", [MEANS, MEANS.round()], ids=["exact", "rounded"])
def test_a_second_row_of_averages_never_becomes_a_survey(update, elm, means):
    for row in (ROW_2024, ROW_2024 + 1):
        with_row(elm, dict(zip("BEF", means, strict=True)) | PROPOSAL, BLUE, row)
    update(plain())
    assert_holds(elm, ELM)
    assert openpyxl.load_workbook(elm)["DataInput"]["K17"].value == 350


def test_a_finished_year_that_differs_is_listed_and_left_unless_asked(update, elm):
    revised = [(2019, 356, 138, 646, 250, 16), *ELM[1:]]
    ran = update(plain(revised))
    assert "2019, DataInput!K11: the harvest of males is 242 in the workbook and 250" in ran.out
    assert_holds(elm, ELM)
    assert "harvest of males 250 (was 242)" in update(plain(revised), "--overwrite").out
    assert_holds(elm, revised)


def test_counts_are_not_added_under_a_finished_ratio_that_differs(update, elm):
    edited(elm, {"B11": None, "E11": None, "F11": None, "Y11": 70, "AE11": 21, "AF11": 2})
    assert "the juvenile ratio is 70 in the workbook and 55.1" in update(plain()).out
    assert openpyxl.load_workbook(elm)["DataInput"]["F11"].value is None
    update(plain(), "--overwrite")
    assert_holds(elm, ELM)


def test_everything_else_in_a_workbook_that_was_run_is_kept(update, cli, elm):
    edited(elm, {"C9": "Our own words"}, "JCR")
    with_row(elm, PROPOSAL | {"AH": "=K16+L16"})
    assert cli("run", elm, "--quick", "--report", "none").status == 0
    before = parts_of(elm)
    update(plain())
    after = parts_of(elm)
    changed = {name for name in before | after if before.get(name) != after.get(name)}
    assert changed == {"xl/workbook.xml", "xl/worksheets/sheet1.xml"}
    assert openpyxl.load_workbook(elm, data_only=True)["DataInput"]["AH16"].value == 744
    assert list(popfit.read(elm).data.past_jcrs.records) == [2023]
    assert_holds(elm, ELM)


def test_a_jcr_year_that_is_set_is_pointed_out(update, elm):
    book = openpyxl.load_workbook(elm)
    set_settings(book, {"JCR year": 2023})
    saved(book, elm)
    assert "keeps the JCR year at 2023" in update(plain()).out


def test_ages_go_into_a_workbook_that_has_only_their_total(update, herds):
    path = saved(original(ELM[:-1]), herds / "Elm.xlsx")
    headings = "Herd,Year,Fawns,Spikes,Adult bucks,Does,Buck harvest,Doe harvest,Trend count"
    ran = update(f"{headings}\nElm,2024,365,96,200,821,400,344,2500\n")
    assert "Left out the trend count: the workbook has no such column" in ran.out
    assert_holds(path, ELM)


def test_a_harvest_that_is_still_the_last_jcrs_proposal_is_replaced(update, cli, elm):
    cli("run", with_row(elm, PROPOSAL), "--quick", "--report", "none")
    with_row(elm, dict(zip("BEF", ELM[-1][1:4], strict=True)))
    assert "harvest of males 400 (was 350)" in update(HARVESTS).out


def test_a_proposal_that_the_table_has_no_figure_for_stands_in_blue(update, herds, elm):
    with_row(edited(elm, {"H15": 7}), PROPOSAL | {"H": 9})
    assert "no harvest of juveniles for 2024, so the proposal stands" in update(plain()).out
    cell = openpyxl.load_workbook(elm)["DataInput"]["H16"]
    assert (cell.value, cell.fill.fgColor.rgb[-6:]) == (9, "D6E6F7")
    before = contents(herds)
    update(plain())
    assert contents(herds) == before


def test_the_first_of_several_years_of_proposals_is_replaced(update, elm):
    edited(elm, {f"{c}{16 + n}": v for n in range(3) for c, v in {"A": 2024 + n, "K": 350}.items()})
    update(plain())
    assert_holds(elm, ELM)


def test_late_figures_objectives_and_effort_are_added(update, elm):
    edited(elm, {"N11": 8000, "N17": 8000})
    table = "Herd,Year,Does collared,Does died,Objective,Hunters\nElm,2022,80,12,8000,900\n"
    update(table + "Elm,2024,,,9000,950\n")
    inputs = popfit.read(elm).data
    assert inputs.herd.data.adult_survival.value[3] == 0.85
    assert list(inputs.herd.objective[4:7]) == [8000, 9000, 9000]
    assert inputs.jcr.effort["hunters"] == {2022: 900, 2024: 950}


def original(rows, *below):
    """The first generation's layout, with survival in percent and its own formulas."""
    headings = [
        ["Year", "Classification Counts", None, None, "Harvest", None, "Juv Survival", None],
        [None, "Juv", "Total Males", "Females", "Total Males", "Females", "Est (%)", "SE (%)"],
    ]
    headings[0] += ["Derived Ratios", "Notes"]
    headings[1] += ["Juv/Female", "Kill"]
    body = [[*row, 60, 5, f"=100*B{n}/D{n}", f"=E{n}+F{n}"] for n, row in enumerate(rows, 3)]
    box = [["Species:", "Mule deer"], ["Herd unit:", "Elm Herd (MD101)"]]
    return plain_book([*headings, *body, *below], Summary=box)


def test_an_original_layout_is_found_in_a_subfolder_and_filled_down(update, herds):
    book = original(ELM[:-1])
    book["DataInput"].add_table(Table(displayName="Data", ref="B2:D7"))
    path = saved(book, herds / "north" / "model 2023.xlsx")
    table = f"Herd,Year,Fawn survival,SE,{plain().splitlines()[0][10:]}\nElm,2024,0.7,0.04,"
    assert update(table + "365,296,821,400,344\n").status == 0
    assert_holds(path, ELM)
    sheet = openpyxl.load_workbook(path)["DataInput"]
    assert [cell.value for cell in sheet[8][6:]] == [70, 4, "=100*B8/D8", "=E8+F8"]
    assert sheet.tables["Data"].ref == "B2:D8"


def test_a_row_of_averages_under_the_table_is_not_typed_over(update, herds):
    path = saved(original(ELM[:-1], ["Average", "=AVERAGE(B3:B7)"]), herds / "Elm.xlsx")
    assert "2024 is in row 9" in update(plain()).out
    assert_holds(path, ELM)
    assert openpyxl.load_workbook(path)["DataInput"]["B8"].value == "=AVERAGE(B3:B7)"


def test_formulas_that_excel_stored_as_one_survive_the_loss_of_the_first(update, herds):
    book = original(ELM[:-1], [2024], [2025])
    book["DataInput"]["E8"], book["DataInput"]["E9"] = "=E7+1", "=E8+1"
    shared = {b"<f>E7+1</f>": b'<f t="shared" si="0" ref="E8:E9">E7+1</f>'}
    shared[b"<f>E8+1</f>"] = b'<f t="shared" si="0"/>'
    path = saved(book, herds / "Elm.xlsx")
    for old, new in shared.items():
        repacked(path, {"xl/worksheets/sheet1.xml": lambda xml, o=old, n=new: xml.replace(o, n)})
    update(plain())
    assert openpyxl.load_workbook(path)["DataInput"]["E9"].value == "=E8+1"
    assert openpyxl.load_workbook(path, data_only=True)["DataInput"]["E9"].value == 401


def test_the_herd_is_updated_in_its_side_copy_once_that_is_worked_in(update, cli, herds):
    path = saved(original(ELM[:-2]), herds / "Elm.xlsx")
    copy = herds / "Elm.popfit.xlsx"
    cli("run", path, "--quick", "--report", "none")
    edited(copy, {f"{column}7": value for column, value in zip("ABCDEF", ELM[4], strict=True)})
    before = path.read_bytes()
    assert "Elm.popfit.xlsx: updated 2024" in update(plain(ELM[-1:])).out
    assert_holds(copy, ELM)
    assert path.read_bytes() == before


def test_a_renamed_herd_is_found_by_its_code(update, herds):
    def coded(name, years):
        headings = "Herd code,Herd name,Year,Fawns,Bucks,Does,Buck harvest,Doe harvest"
        return laid_out(headings, lambda *row: [("MD101", name, *row)], years)

    update(coded("Elm Creek", ELM[:-1]), "--species", "deer")
    assert "'Elm Creek', is taken to be 'Elm'" in update(coded("Elm", ELM[-1:])).out
    assert_holds(herds / "Elm Creek.xlsx", ELM)


def test_the_herd_inside_wins_over_the_file_name_and_species_are_kept_apart(
    update, first_import, herds
):
    shutil.copyfile(first_import / "Oak.xlsx", herds / "Elm.xlsx")
    shutil.copyfile(first_import / "Elm.xlsx", herds / "Oak.xlsx")
    update(plain(ELM[-1:], Oak=OAK[-1:]))
    assert_holds(herds / "Elm.xlsx", OAK)
    before = contents(herds)
    update(plain(), "--species", "elk")
    assert [path.name for path, _ in contents(herds).items() - before.items()] == ["Elm elk.xlsx"]


def test_a_workbook_that_may_be_another_herds_is_left_alone(update, first_import, herds, elm):
    (herds / "old").mkdir()
    shutil.copyfile(elm, herds / "old" / "Elm.xlsx")
    shutil.copyfile(first_import / "Oak.xlsx", herds / "Ash.xlsx")
    before = contents(herds)
    ran = update(plain(Ash=ELM))
    assert "Elm.xlsx and old/Elm.xlsx could each be" in ran.err
    assert "Only its name suggests that Ash.xlsx" in ran.err
    assert ran.status == 1 and contents(herds) == before


def test_an_open_or_broken_workbook_costs_only_itself(update, first_import, herds, elm):
    oak = shutil.copyfile(first_import / "Oak.xlsx", herds / "Oak.xlsx")
    (herds / "~$Oak.xlsx").write_bytes(b"")
    (herds / "Ash.xlsx").write_bytes(elm.read_bytes()[:999])
    ran = update(plain(Oak=OAK, Ash=OAK, Yew=ELM), "--species", "deer")
    assert ran.status == 1 and "open in Excel" in ran.err and "damaged" in ran.err
    assert oak.read_bytes() == (first_import / "Oak.xlsx").read_bytes()
    assert not zipfile.is_zipfile(io.BytesIO((herds / "Ash.xlsx").read_bytes()))
    assert_holds(elm, ELM)
    assert_holds(herds / "Yew.xlsx", ELM)


def test_a_side_copy_that_nobody_has_worked_in_stays_in_step(update, cli, herds):
    path = saved(original(ELM[:-1]), herds / "Elm.xlsx")
    cli("run", path, "--quick", "--report", "none")
    update(plain(ELM[-1:]))
    assert_holds(path, ELM)
    assert_holds(herds / "Elm.popfit.xlsx", ELM)
    assert cli("run", path, "--quick", "--report", "none").status == 0


def test_a_row_that_copies_last_years_averages_does_not_become_a_survey(update, elm):
    with_row(elm, {column: f"=AVERAGE({column}11:{column}15)" for column in "BEF"})
    with_row(elm, {column: f"={column}{ROW_2024}" for column in "BEF"}, row=ROW_2024 + 1)
    update(plain(ELM[-1:]))
    assert_holds(elm, ELM)


def test_an_output_copy_is_not_taken_for_the_herds_workbook(update, cli, herds, elm):
    cli("run", elm, "--quick", "--report", "none", "--output-dir", herds / "out")
    assert update(plain(ELM[-1:])).status == 0
    assert_holds(elm, ELM)
