"""The office workbook as a file: writing it, its mistakes, and its place in each command."""

import io

import openpyxl
import pytest
import xlsxwriter

import popfit
from popfit.basics.options import Choices, Outputs
from popfit.jobs.batch.ledger import Ledger
from popfit.jobs.batch.plan import Plan
from popfit.report.letterhead import read_logo
from popfit.xlsx.book import Book
from tests.support.offices import new_herd, office_in, type_on_settings
from tests.support.workbooks import edited, plain_book, problems, saved

QUICK = ("--quick", "--report", "none")
LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><circle r="{}"/></svg>'


def test_a_new_office_workbook_changes_nothing(tmp_path, cli):
    path, office = new_herd(tmp_path / "herd.xlsx"), tmp_path / "popfit-office.xlsx"
    alone = popfit.read(path)
    assert cli("new", office, "--office").status == 0
    assert openpyxl.load_workbook(office).sheetnames == ["Settings", "Headings"]
    assert "no errors, 0 warnings" in cli("check", office).out
    below = popfit.read(path)
    assert (below.digest, below.warnings) == (alone.digest, alone.warnings)
    assert cli("new", office, "--office").status == 1


@pytest.mark.parametrize(
    "arguments",
    [
        ("office.xlsx", "--office"),
        ("popfit-office.xlsx", "--species", "deer"),
        ("popfit-office.xlsx", "--office", "--species", "deer"),
    ],
)
def test_the_name_and_the_option_go_together(tmp_path, cli, arguments):
    assert cli("new", tmp_path / arguments[0], *arguments[1:]).status == 2
    assert not list(tmp_path.iterdir())


def test_it_is_never_taken_for_a_herd(tmp_path, cli):
    office, herd = office_in(tmp_path), new_herd(tmp_path / "herd.xlsx")
    before = office.read_bytes()
    assert cli("run", herd, office, *QUICK, "--json").json["method"] == "herd"
    assert cli("run", office, *QUICK, "--json").json["errors"][0]["code"] == "office-workbook"
    tasks, _ = Plan.of(tmp_path, Choices(), Outputs(), in_place=False).survey()
    assert [task.name for task in tasks] == ["herd.xlsx"]
    assert office.read_bytes() == before


def test_a_misnamed_one_says_what_to_call_it(tmp_path):
    path = office_in(tmp_path).rename(tmp_path / "popfit-office.xlsx.xlsx")
    assert "must be named popfit-office.xlsx" in problems(path)[None].message


@pytest.mark.parametrize(
    ("cells", "cell", "words"),
    [
        ({"B10": "TSJ,CB"}, "B10", "Did you mean 'TSJ,CA'"),
        ({"A200": "Agancy", "B200": "Game and Fish"}, "A200", "Did you mean 'Agency'"),
        ({"B11": "2000", "B12": "1990"}, "B12", "out of order"),
        ({"B7": "missing.png"}, "B7", "missing.png"),
        ({"B7": "herd.xlsx"}, "B7", "not a PNG"),
        ({"B8": "nowhere"}, "B8", "no folder"),
    ],
)
def test_a_mistake_names_its_file_and_cell(tmp_path, cells, cell, words):
    office = edited(office_in(tmp_path), cells, "Settings")
    [(found, problem)] = problems(new_herd(tmp_path / "herd.xlsx")).items()
    assert found == f"[popfit-office.xlsx]Settings!{cell}"
    assert words in problem.message and str(office.resolve()) in problem.message


def test_a_damaged_one_stops_the_herd_and_is_named(tmp_path):
    (tmp_path / "popfit-office.xlsx").write_bytes(b"not a workbook")
    assert list(problems(new_herd(tmp_path / "herd.xlsx"))) == ["popfit-office.xlsx"]


def test_a_value_in_the_wrong_column_is_named(tmp_path):
    edited(office_in(tmp_path), {"D11": 1985}, "Settings")
    warnings = popfit.read(new_herd(tmp_path / "herd.xlsx")).warnings
    assert "[popfit-office.xlsx]Settings!D11" in [warning.cell for warning in warnings]


def test_a_pasted_logo_is_said_not_to_count(tmp_path, cli):
    (picture := tmp_path / "logo.svg").write_text(LOGO.format(4))
    with xlsxwriter.Workbook(office := tmp_path / "popfit-office.xlsx") as book:
        sheet = book.add_worksheet("Settings")
        sheet.write_row("A1", ["Agency", "Parks"])
        sheet.insert_image("D2", "logo.png", {"image_data": io.BytesIO(read_logo(picture).png)})
    [warning] = cli("check", office, "--json").json["warnings"]
    assert "pasted picture is not used" in warning["message"]


def test_it_is_opened_once_for_all_its_herds(tmp_path, monkeypatch):
    office_in(tmp_path, {"Reported model": "CJ,CA"})
    path, opened, open_book = new_herd(tmp_path / "herd.xlsx"), [], Book.open
    monkeypatch.setattr(Book, "open", lambda path: opened.append(path.name) or open_book(path))
    for _ in range(3):
        popfit.read(path)
    assert opened.count("popfit-office.xlsx") == 1


def test_other_methods_take_its_agency_and_none_of_its_settings(tmp_path):
    rows = [["Year", "Count"], *([2000 + i, 100 + 9 * i + 7 * (i % 3)] for i in range(12))]
    path = saved(plain_book(rows, "Counts"), tmp_path / "counts.xlsx")
    alone = popfit.analyse(popfit.read(path), quick=True).to_dict()
    office_in(tmp_path, {"Reported model": "CJ,CA", "Severe winters": "2005", "Agency": "Parks"})
    result = popfit.run(path, quick=True, report="html").to_dict()
    assert result | {"office": None} == alone
    assert "Parks" in path.with_suffix(".html").read_text(encoding="utf-8")


@pytest.fixture
def branded(tmp_path):
    """An office with a logo and templates, both named as on Windows."""
    (tmp_path / "look" / "parts").mkdir(parents=True)
    (tmp_path / "look" / "report.css").write_text("h1 { color: #123456 }")
    (tmp_path / "look" / "logo.svg").write_text(LOGO.format(4))
    return office_in(tmp_path, {"Logo": '"look\\logo.svg"', "Templates folder": "look\\"})


def test_its_logo_and_templates_are_found_from_its_own_folder(branded):
    path = new_herd(branded.parent / "deer" / "herd.xlsx")
    popfit.run(path, quick=True, report="html")
    page = path.with_suffix(".html").read_text(encoding="utf-8")
    assert "#123456" in page and "data:image/png" in page


def test_a_batch_reruns_for_what_it_says_and_not_for_a_save(branded):
    folder = branded.parent
    new_herd(folder / "deer" / "herd.xlsx")
    new_herd(office_in(folder / "elk").with_name("herd.xlsx"))

    def recipes():
        tasks, _ = Plan.of(folder, Choices(), Outputs(), in_place=False).survey()
        return [task.recipe for task in tasks]

    seen = [recipes()]
    edited(branded, {"A5": "Bucks", "B5": "Total males"}, "Headings")
    assert recipes() == seen[0]
    for change in (
        lambda: type_on_settings(branded, {"Severe winters": "1983"}),
        lambda: type_on_settings(branded, {"Agency": "Parks"}),
        lambda: (folder / "look" / "parts" / "top.j2").write_text("new"),
        lambda: type_on_settings(branded, {"Templates folder": None}),
        lambda: (folder / "look" / "logo.svg").write_text(LOGO.format(3)),
        lambda: type_on_settings(branded, {"Forecast years": "many"}),
        branded.unlink,
    ):
        change()
        seen.append(recipes())
    deer, elk = zip(*seen, strict=True)
    assert (len(set(deer)), len(set(elk))) == (len(seen), 1)


def test_a_batch_follows_the_office_and_records_what_was_in_force(tmp_path, cli):
    new_herd(tmp_path / "deer" / "herd.xlsx")
    ledger = Ledger(tmp_path / "deer" / "popfit-results")
    for model in ("CJ,CA", "TSJ,CA"):
        office_in(tmp_path, {"Reported model": model, "Severe winters": "2022"})
        assert cli("batch", tmp_path / "deer", *QUICK, "--jobs", 1).status == 0
        entry = ledger.last("herd.xlsx")
        assert (entry.overview.model, entry.office) == (model, "../popfit-office.xlsx")
        assert entry.inherited == (f"Reported model = {model}",)
