"""The Headings tab of the office workbook. The herds here are made up."""

import openpyxl
import pytest

import popfit
from popfit.importing.reading.meanings import ExportWords, meaning_of, role_of
from popfit.workbook.office_headings import CHOICES
from tests.importing.tables import ELM, laid_out, written
from tests.support.workbooks import saved

MEANINGS = {
    "POP_ID": "Herd",
    "Jahr": "Year",
    "HT": "License type",
    "FN": "Juveniles",
    "BK": "Total males",
    "Does": "Ignore",
    "ADF": "Females",
    "K1": "Total male harvest",
    "K2": "Female harvest",
    "K3": "female  harvest",
}


@pytest.fixture
def office(cli):
    def write(folder, meanings):
        path = folder / "popfit-office.xlsx"
        assert cli("new", path, "--office").status == 0
        book = openpyxl.load_workbook(path)
        for row, pair in enumerate(meanings.items(), 5):
            book["Headings"][f"A{row}"], book["Headings"][f"B{row}"] = pair
        return saved(book, path)

    return write


def rows(year, young, males, females, bucks, does):
    return [
        ("Elm", year, 1, young, males, 999, females, bucks, 5, ""),
        ("Elm", year, 6, "", "", 999, "", 0, 1, does - 6),
    ]


@pytest.mark.parametrize("beside", ["herds", "exports"])
def test_an_office_says_once_what_its_headings_mean(cli, office, tmp_path, beside):
    (table,) = written(
        tmp_path / "exports", laid_out("Pop id,Jahr,HT,FN,BK,Does,ADF,K1,K2,K3", rows)
    )
    office(tmp_path / "exports", {"FN": "Ignore"} if beside == "herds" else MEANINGS)
    if beside == "herds":
        office(tmp_path / "herds", MEANINGS)
    ran = cli("import", table, "--species", "deer", "--output-dir", tmp_path / "herds" / "north")
    assert "Using the 10 headings of" in ran.out and beside in ran.out.split("headings of")[1]
    assert "Left out" not in ran.out
    data = popfit.read(tmp_path / "herds" / "north" / "Elm.xlsx").data.herd.data
    assert (*data.classified[:, 0], *data.harvest[1:, 0]) == ELM[0][1:]


def test_the_labels_of_a_long_table_can_be_explained_too(cli, office, tmp_path):
    office(
        tmp_path, {"BK": "Total male harvest", "DK": "Female harvest", "X": "Ignore", "V": "Value"}
    )
    (table,) = written(tmp_path, "Herd,Year,C,V\nElm,2022,BK,30\nElm,2022,DK,4\nElm,2022,X,5\n")
    ran = cli("import", table, "--species", "deer", "--output-dir", tmp_path)
    sheet = openpyxl.load_workbook(tmp_path / "Elm.xlsx")["DataInput"]
    assert (sheet["K11"].value, sheet["L11"].value) == (30, 4) and "Left out" not in ran.out


def test_a_meaning_that_popfit_does_not_know_is_named_with_its_cell(cli, office, tmp_path):
    office(tmp_path, {"FN": "Juvenile harvesting rates", "BK": ""})
    (table,) = written(tmp_path, "Herd,Year,FN\nElm,2022,3\n")
    ran = cli("import", table, "--species", "deer", "--output-dir", tmp_path)
    assert ran.status == 1 and "Headings!B5" in ran.err and "Headings!B6" in ran.err


def test_every_meaning_on_the_list_is_understood_and_different():
    words = [ExportWords().words(choice) for choice in CHOICES if choice != "Value"]
    meanings = [(role_of(each) and each) or meaning_of(each) for each in words]
    assert None not in meanings and len(set(meanings)) == len(meanings)
