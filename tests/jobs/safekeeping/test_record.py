"""Past JCRs, the Notes and the picked model follow a herd from file to file, and no other herd."""

import datetime
import shutil

import openpyxl
import pytest

import popfit
from tests.jobs.safekeeping import keeping
from tests.jobs.safekeeping.keeping import Record, add_year, small_herd, type_into
from tests.support.herds import DATA
from tests.support.workbooks import edited, herd_book, quick, saved

pytestmark = pytest.mark.usefixtures("batches_in_this_process")
QUICK = ("--quick", "--report", "none")


def said(result, code):
    return " ".join(w["message"] for w in result["warnings"] if w["code"] == code)


@pytest.fixture
def herd(tmp_path):
    return small_herd(tmp_path / "herds/elm.xlsx")


@pytest.fixture
def run(cli):
    def run(path, *options):
        ran = cli("run", path, *QUICK, "--json", *options)
        assert ran.status == 0, ran.err
        return ran.json | {"said": " ".join(ran.err.split())}

    return run


def test_notes_in_the_workbook_and_in_its_copy_are_all_kept(herd, run, tmp_path):
    into, copy = ("--output-dir", tmp_path / "out"), tmp_path / "out/elm.xlsx"
    run(herd)
    Record(herd).note("Integrated", "Soon cleared")
    run(herd, *into)
    for path, notes in (
        (herd, {"CJ,CA": "Workbook's", "TSJ,CA": "Workbook's too"}),
        (copy, {"SCJ,SCA": "Copy's", "TSJ,CA": "Copy's too", "Integrated": None}),
    ):
        for model, text in notes.items():
            Record(path).note(model, text)
    assert "differ in the note on TSJ,CA" in run(herd, *into)["said"]
    expected = {"CJ,CA": "Workbook's", "TSJ,CA": "Workbook's too", "SCJ,SCA": "Copy's"}
    assert Record(copy).notes == expected
    assert Record(tmp_path / "out/popfit-backups/elm.kept.xlsx").notes["TSJ,CA"] == "Copy's too"
    assert ("differ" in run(herd, *into)["said"], Record(copy).notes) == (False, expected)


def test_a_correction_is_not_put_down_to_new_data(herd, run, cli, tmp_path):
    into, copy = ("--output-dir", tmp_path / "out"), tmp_path / "out/elm.xlsx"
    then = round(run(herd, *into)["jcr"]["population"])
    plain = run(add_year(herd, 1998), *into)["jcr"]["revision"]
    Record(copy).correct(1997, then - 2000)
    for _ in range(2):
        corrected = run(herd, *into)["jcr"]["revision"]
        assert corrected["new_data"] == pytest.approx(plain["new_data"])
        assert (corrected["reported"], corrected["of_which_correction"]) == (then - 2000, 2000)
    text = " ".join(cli("report", herd, *QUICK, *into).out.split())
    assert "+2,000 from the correction of that figure" in text
    assert "0 from changed" not in text and "new popfit" not in text


def test_a_corrected_row_of_the_last_release_is_replayed(cli, tmp_path):
    path = shutil.copyfile(DATA / "format-1-by-0.2.0.xlsx", tmp_path / "a.xlsx")
    edited(path, {"Y26": 50, "Z26": 3, "AE26": 12, "AF26": 2, "C5": "Piceance Basin (D-7)"})
    plain = quick(path)["jcr"]["revision"]
    corrected = quick(edited(path, {"B5": 14632}, "Past JCRs"))["jcr"]["revision"]
    assert corrected["new_data"] == pytest.approx(plain["new_data"], abs=1)
    assert corrected["of_which_correction"] == pytest.approx(2000, abs=1)


def test_deleting_this_years_row_in_the_copy_has_it_written_afresh(herd, run, tmp_path):
    into, copy = ("--output-dir", tmp_path / "out"), tmp_path / "out/elm.xlsx"
    size = round(run(herd)["jcr"]["population"])
    Record(herd).correct(1997, 1234)
    assert "still has 1,234" in run(herd, *into)["said"]
    Record(copy).delete(1997)
    for _ in range(2):
        assert ("still has" in run(herd, *into)["said"], Record(copy).rows) == (False, {1997: size})


def test_a_tab_of_ones_own_gains_the_columns_that_carried_rows_need(herd, run, tmp_path):
    into = ("--output-dir", tmp_path / "out")
    run(edited(herd, {"E6": 800}), *into, "--model", "CJ,CA")
    book = openpyxl.load_workbook(add_year(herd, 1998))
    tab = book.create_sheet("Past JCRs")
    tab.append(["Year", "Estimate"])
    tab.append([1995, 9000])
    for model in ("TSJ,CA", "Integrated"):
        run(saved(book, herd), *into, "--model", model)
    rows = openpyxl.load_workbook(tmp_path / "out/elm.xlsx")["Past JCRs"].values
    assert [row[:3:2] for row in rows] == [
        ("Year", "Model"),
        (1995, None),
        (1997, "CJ,CA"),
        (1998, "Integrated"),
    ]


def test_rows_wait_in_a_kept_copy_while_a_tab_of_that_name_cannot_hold_them(herd, run, tmp_path):
    into = ("--output-dir", tmp_path / "out")
    run(edited(herd, {"E6": 800}), *into)
    book = openpyxl.load_workbook(add_year(herd, 1998))
    book.create_sheet("Past JCRs").append(["Filed in the blue cabinet"])
    assert "row of 1997, which the new one lacks" in run(saved(book, herd), *into)["said"]
    book.remove(book["Past JCRs"])
    run(saved(book, herd), *into)
    assert list(Record(tmp_path / "out/elm.xlsx").rows) == [1997, 1998]


def test_a_stray_later_row_is_named_and_this_year_is_recorded(herd, run):
    run(herd)
    Record(herd).correct(2079, 5000)
    result = run(add_year(herd, 1998))
    assert "row for 2079" in said(result, "stray-row")
    assert Record(herd).rows[1998] == round(result["jcr"]["population"])


def test_a_look_back_is_not_recorded_and_says_so(tmp_path, run):
    path = add_year(small_herd(tmp_path / "elm.xlsx"), 1998)
    run(path)
    book = openpyxl.load_workbook(path, data_only=True)
    row = next(row[0].row for row in book["Settings"].iter_rows() if row[0].value == "JCR year")
    result = run(type_into(path, "Settings", {f"B{row}": 1997}))
    assert "1997 is not recorded, because Past JCRs has a row for 1998" in result["said"]
    assert list(Record(path).rows) == [1998]


def for_another_herd(path):
    years = range(keeping.FIRST_YEAR + 2, 1999)
    cells = {cell: n for year in years for cell, n in keeping.cells_of(year, seed=2).items()}
    return type_into(path, "DataInput", cells)


def test_a_workbook_copied_for_another_herd_does_not_claim_its_history(herd, run):
    run(herd)
    Record(herd).correct(1996, 4000)
    run(add_year(herd, 1998))
    before = Record(herd).rows
    assert "made from other figures" in said(quick(for_another_herd(herd)), "other-herds-record")
    type_into(herd, "DataInput", {keeping.NAME_CELL: "Oak Ridge"})
    for _ in range(2):
        result = run(herd)
        assert "recorded 1996-1998 for another herd" in said(result, "other-herds-record")
        assert result["jcr"]["revision"] is None
    rows = [row[:2] for row in openpyxl.load_workbook(herd)["Past JCRs"].values][4:8]
    assert rows == [*before.items(), (1998, round(result["jcr"]["population"]))]


def test_a_new_name_keeps_the_history_and_says_so_once(herd, run):
    run(herd)
    type_into(add_year(herd, 1998), "DataInput", {keeping.NAME_CELL: "MD101", "F11": 1})
    first, second = run(herd), run(herd)
    assert "under another herd name" in said(first, "herd-renamed")
    assert (said(second, "herd-renamed"), second["jcr"]["revision"]["year"]) == ("", 1997)


def test_workbooks_that_swap_names_keep_their_own_records(herd, cli, tmp_path):
    other, results = (
        small_herd(herd.with_stem("oak"), "Oak", seed=2),
        herd.parent / "popfit-results",
    )
    cli("batch", herd.parent, *QUICK)
    before = [Record(results / path.name).rows[1997] for path in (herd, other)]
    spare = add_year(herd, 1998).rename(tmp_path / "spare.xlsx")
    add_year(other, 1998, seed=2).rename(herd)
    spare.rename(other)
    assert cli("batch", herd.parent, *QUICK).status == 0
    assert [Record(results / path.name).rows[1997] for path in (other, herd)] == before


def test_the_batch_keeps_a_side_copys_rows(tmp_path, run, cli):
    path = small_herd(tmp_path / "elm.xlsx", own_summary=True)
    size = round(run(path)["jcr"]["population"])
    add_year(path, 1998)
    assert cli("batch", tmp_path, *QUICK, "--json").json[0]["jcr"]["revision"]["reported"] == size
    assert list(Record(tmp_path / "popfit-results/elm.xlsx").rows) == [1997, 1998]


def test_a_nightly_batch_does_not_replace_the_row_that_was_signed(herd, run, cli):
    signed = round(run(herd, "--model", "CJ,CA")["jcr"]["population"])
    cli("batch", herd.parent, *QUICK, "--model", "Integrated")
    assert run(add_year(herd, 1998))["jcr"]["revision"]["reported"] == signed


def test_a_copy_that_cannot_be_read_is_kept_for_good(herd, run, tmp_path):
    run(herd, "--output-dir", out := tmp_path / "out")
    theirs = type_into(out / "elm.xlsx", "Past JCRs", {"B5": "about 5,000"}).read_bytes()
    assert "can't be read, in Past JCRs!B5" in run(herd, "--output-dir", out)["said"]
    assert (out / "popfit-backups/elm.kept.xlsx").read_bytes() == theirs
    assert list(herd.parent.iterdir()) == [herd]


def test_a_change_of_reported_model_is_said_once(herd, run, cli):
    assert not said(run(herd, "--model", "CJ,CA"), "model-changed")
    first, second = (run(herd, "--model", "Integrated") for _ in range(2))
    assert "is now Integrated. The last run reported CJ,CA." in said(first, "model-changed")
    assert (said(second, "model-changed"), second["jcr"]) == ("", first["jcr"])
    cli("batch", herd.parent, *QUICK, "--model", "TSJ,CA")
    roll_up = (herd.parent / "popfit-results/popfit-roll-up.csv").read_text("utf-8")
    assert "is now TSJ,CA. The last run reported Integrated." in roll_up


def test_recommended_is_recorded_as_the_model_that_it_meant(herd, run):
    selected = run(herd, "--model", "recommended")["selected"]
    assert openpyxl.load_workbook(herd)["Past JCRs"]["C5"].value == selected == "Integrated"


def test_nothing_is_recorded_without_an_estimate(herd, run):
    no_harvest = {f"{column}{row}": 0 for column in "EF" for row in range(5, 13)}
    edited(herd, no_harvest)
    assert (run(herd)["has_estimate"], Record(herd).rows) == (False, {})


@pytest.mark.parametrize(
    ("date", "is_left_over"), [("1997-05-31", True), ("1997-06-01", False), ("1998-02-15", False)]
)
def test_a_model_date_from_before_the_jcr_years_june_is_left_over(tmp_path, date, is_left_over):
    rows = [dict(zip(keeping.HEADINGS, row, strict=True)) for row in keeping.field_data(1).values()]
    book = herd_book({"species": "deer", "rows": rows[:8]})
    book["DataInput"]["C6"] = datetime.date.fromisoformat(date)
    warnings = popfit.read(saved(book, tmp_path / "a.xlsx")).warnings
    assert ("carried-over" in [warning.code for warning in warnings]) == is_left_over


def test_the_last_releases_row_survives_a_code_in_the_name_and_a_corrected_harvest(tmp_path):
    path = shutil.copyfile(DATA / "format-1-by-0.2.0.xlsx", tmp_path / "a.xlsx")
    new_year = {"Y26": 50, "Z26": 3, "AE26": 12, "AF26": 2}
    edited(path, {**new_year, "C5": "Piceance Basin D-7", "L25": 700})
    assert quick(path)["jcr"]["revision"]["reported"] == 16632


def test_a_copy_with_a_column_of_ones_own_on_past_jcrs_is_kept(herd, run, tmp_path):
    into = ("--output-dir", tmp_path / "out")
    run(herd, *into)
    type_into(tmp_path / "out/elm.xlsx", "Past JCRs", {"J4": "Notes", "J5": "Signed"})
    assert "notes on Past JCRs" in run(herd, *into)["said"]
    kept = openpyxl.load_workbook(tmp_path / "out/popfit-backups/elm.kept.xlsx")
    assert kept["Past JCRs"]["J5"].value == "Signed"


def test_a_report_under_the_herds_former_name_and_file_is_marked(herd, cli):
    cli("run", herd, "--quick", "--report", "html")
    renamed = herd.rename(herd.with_name("MD101.xlsx"))
    type_into(renamed, "DataInput", {keeping.NAME_CELL: "Elm MD101", "E5": 50})
    cli("run", renamed, "--quick", "--report", "html")
    assert "STALE" in herd.with_suffix(".html").read_text(encoding="utf-8")


def test_a_note_that_quotes_summary_needs_no_saved_result(herd, run):
    size = run(herd)["jcr"]["population"]
    edited(herd, {"E6": keeping.cells_of(1991)["E6"], "B16": '="Estimate: "&Summary!A7'})
    assert run(herd)["jcr"]["population"] == size
