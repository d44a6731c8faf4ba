"""A stored result is kept, unless popfit itself changed a cell that it depends on."""

import re

import pytest
import xlsxwriter
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

import popfit
from popfit.xlsx.book import Book
from popfit.xlsx.formulas.references import changes_by_itself
from popfit.xlsx.sheet import Cell
from popfit.xlsx.writing.cell_xml import set_values
from popfit.xlsx.writing.stored_results import refresh_results
from tests.support.control import ROWS, control, down
from tests.support.workbooks import plain_book, problems, repacked, saved

WORKBOOK = "xl/workbook.xml"
EXCEL, RECALCULATE = 'calcId="191029"', 'fullCalcOnLoad="1"'
SCRIPT = f'calcId="124519" {RECALCULATE}'
DOES = [210 + row for row in ROWS]
AREAS = [[does - 100, 100, "F"] for does in DOES]
BY_LEFT = '=SUMPRODUCT((LEFT(Areas!C1:C2,1)="F")*Areas!B1:B2)'


def with_results(path, results, calculation):
    """`results` are by cell, on the first tab and then on the second."""

    def fill(values):
        def with_value(cell):
            value = values.get(cell[2].decode())
            return cell[0] if value is None else b"%s<v>%d</v>" % (cell[1], value)

        return lambda xml: re.sub(rb'(<c r="(\w+)"><f[^<]*</f>)<v ?/?>(</v>)?', with_value, xml)

    changes = {f"xl/worksheets/sheet{n}.xml": fill(each) for n, each in enumerate(results, 1)}
    return calculated_as(repacked(path, changes), calculation)


def calculated_as(path, calculation):
    settings = f"<calcPr {calculation}/>".encode()
    return repacked(path, {WORKBOOK: lambda xml: re.sub(rb"<calcPr[^>]*>", settings, xml)})


def herd(folder, cells, results, calculation):
    path = saved(control({"AA9": "Notes", **cells}, Areas=AREAS), folder / "herd.xlsx")
    return with_results(path, [results], calculation)


def does_and_warnings(inputs):
    warnings = [(w.code, w.cell.removeprefix("DataInput!")) for w in inputs.warnings]
    return inputs.data.herd.data.harvest[2, :10].tolist(), warnings


def run(path, **options):
    return does_and_warnings(popfit.run(path, quick=True, report="none", **options).inputs)


@pytest.mark.parametrize(
    ("stored", "calculation", "is_kept"),
    [
        (None, EXCEL, False),
        (0, SCRIPT, False),
        (0, "", False),
        (0, EXCEL, True),
        (0, f"{EXCEL} {RECALCULATE}", True),
        (300, SCRIPT, True),
        (300, EXCEL, True),
        (300, f'{EXCEL} calcMode="manual" calcOnSave="0"', True),
    ],
)
def test_a_result_is_kept_and_a_disagreement_named(tmp_path, stored, calculation, is_kept):
    cells = down("AA", lambda row: f"=SUM(Areas!A{row - 10}:B{row - 10})")
    cells |= down("L", lambda row: f"=AA{row}")
    inputs = popfit.read(herd(tmp_path, cells, dict.fromkeys(cells, stored), calculation))
    kept = [stored] * 10, [("out-of-date", "L11")]
    assert does_and_warnings(inputs) == (kept if is_kept else (DOES, []))
    if is_kept:
        assert f"AA11, which was saved as {stored}, but popfit works out 221" in str(
            inputs.warnings[0]
        )


@pytest.mark.parametrize("calculation", [EXCEL, ""])
def test_a_rerun_changes_nothing(tmp_path, calculation):
    cells = {"L11": BY_LEFT, "L12": BY_LEFT + "*0", "L13": "=Areas!A3+Areas!B3"}
    path = herd(tmp_path, cells, {"L11": 200, "L12": 0, "L13": 170}, calculation)
    expected = [200, 0, 170, *DOES[3:]], [("out-of-date", "L13")]
    assert [run(path), run(path, output_dir=tmp_path / "out")] == [expected] * 2
    assert does_and_warnings(popfit.read(tmp_path / "out" / path.name)) == expected


@pytest.mark.parametrize(
    ("cells", "results", "named"),
    [
        ({"L12": BY_LEFT}, {}, ["L12"]),
        ({"L12": BY_LEFT}, {"L12": 0}, ["L12"]),
        ({"AA12": BY_LEFT, "L12": "=IFERROR(AA12,5)"}, {}, ["L12"]),
        ({"L12": "=L13", "L13": "=L12"}, {}, ["L12", "L13"]),
        ({"L12": "=[1]Harvest!B2"}, {}, ["L12"]),
        ({"L12": "=Areas!A1:A2"}, {}, ["L12"]),
        ({"A21": 2025, "L21": "=TRUNC(L20)"}, {}, ["L21"]),
        ({"B5": '=UPPER("elm")'}, {}, ["B5"]),
        ({"L11": ArrayFormula("L11:L13", "=Areas!A1:A3"), "L12": None}, {}, ["L11", "L12", "L13"]),
    ],
)
def test_what_popfit_cant_work_out_is_named(tmp_path, cells, results, named):
    found = problems(herd(tmp_path, cells, results, SCRIPT))
    assert list(found) == [f"DataInput!{cell}" for cell in named]
    assert all("Open the workbook in Excel" in problem.message for problem in found.values())


def test_an_array_with_its_results_is_read_whole(tmp_path):
    cells = {"L11": ArrayFormula("L11:L13", "=Areas!A1:A3"), "L12": 122, "L13": 123}
    inputs = popfit.read(herd(tmp_path, cells, {"L11": 121}, EXCEL))
    assert does_and_warnings(inputs) == ([121, 122, 123, *DOES[3:]], [])


def test_a_scripts_zero_among_real_results_is_named(tmp_path):
    cells = {"L11": BY_LEFT, "L12": BY_LEFT}
    path = herd(tmp_path, cells, {"L11": 200, "L12": 0}, SCRIPT)
    assert run(path) == does_and_warnings(popfit.read(path))
    assert does_and_warnings(popfit.read(path))[1] == [("never-calculated", "L12")]


def test_a_long_chain_from_a_program_that_stores_zeros(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet, chain = book.add_worksheet("Counts"), book.add_worksheet("Chain")
        for row, cells in enumerate([["Year", "Population"], [2001, 40], ["=A2+1", "=Chain!A1"]]):
            sheet.write_row(row, 0, cells)
        chain.write_column(0, 0, [f"=A{row + 1}+1" for row in range(1, 1201)])
    data = popfit.read(tmp_path / "a.xlsx").data
    assert (data.years.tolist(), data.counts.tolist()) == ([2001, 2002], [40, 1200])


def as_an_earlier_release_left_it(path):
    def changed(xml):
        xml = re.sub(rb'<definedName name="popfit_results".*?</definedName>', b"", xml)
        return re.sub(rb'(name="popfit_version"[^>]*>)[^<]*', rb'\1"0.2.0"', xml)

    return repacked(path, {WORKBOOK: changed})


def test_what_an_earlier_release_may_have_overwritten_is_named_until_excel_saves(tmp_path):
    cells = {"AA11": BY_LEFT, "L11": "=AA11", "L12": "=Areas!A2+Areas!B2"}
    run(path := herd(tmp_path, cells, {"AA11": 150, "L11": 150, "L12": 222}, EXCEL))
    warned = [150, *DOES[1:]], [("maybe-overwritten", "L11")]
    assert run(as_an_earlier_release_left_it(path)) == warned
    assert does_and_warnings(popfit.read(path)) == warned
    # LibreOffice keeps the results as they are, and drops the request to recalculate.
    assert does_and_warnings(popfit.read(calculated_as(path, 'iterate="false"'))) == warned
    assert run(calculated_as(path, EXCEL))[1] == does_and_warnings(popfit.read(path))[1] == []


def test_changing_a_cell_renews_what_depends_on_it_and_nothing_else(tmp_path):
    formulas = {
        "B1": "=A1*2",
        "B2": "='More data'!A1+1",
        "B3": "=Does+1",
        "B4": "=SUM(A:A)",
        "B5": "=TRUNC(B1)",
        "B6": "=B5+1",
        "B7": "=SUM(Listed[Head])",
        "B8": "=A2*2",
        "B9": "=TRUNC(A2)",
        "B10": '=INDIRECT("A1")',
    }
    book = plain_book([[10], [20]], "Data", **{"More data": [["=Data!B1", "Head"], [None, 5]]})
    book.defined_names["Does"] = DefinedName("Does", attr_text="Data!$A$1")
    book["More data"].add_table(Table(displayName="Listed", ref="B1:B2"))
    for cell, formula in formulas.items():
        book["Data"][cell] = formula
    path = saved(book, tmp_path / "a.xlsx")
    book = Book.open(with_results(path, [dict.fromkeys(formulas, 7), {"A1": 7}], EXCEL))
    changed = {"Data": (1, 1), "More data": (2, 2)}
    for tab, place in changed.items():
        set_values(book.package, book.tab(tab).part, {place: Cell(tab, *place, 50.0)})
    refresh_results(book, {tab: {place} for tab, place in changed.items()})
    path.write_bytes(book.package.to_bytes())
    after = Book.open(path)
    cells = [after.stored("Data").named(cell) for cell in formulas]
    assert [cell.value for cell in cells] == [100, 101, 51, 70, None, None, None, 7, 7, 7]
    assert after.doubts().about(cells[-1]).code == "maybe-out-of-date"


@pytest.mark.parametrize(
    ("formula", "leads"),
    [
        ("=summary!B5", True),
        ("=SUM(B1:B9)", True),
        ("=Latest*2", True),
        ("=SUM(First:Last!A1)", True),
        ('=INDIRECT("A"&2)', True),
        ('=SUM(C1:C9)&"Summary!B5"', False),
        ("=[1]Summary!B5+LOG10(C1)+'[2]My tab'!Latest", False),
    ],
)
def test_what_leads_to_a_tab(tmp_path, formula, leads):
    book = plain_book([[formula], [None, "='Summary'!A1"]], "Data")
    book.defined_names["Latest"] = DefinedName("Latest", attr_text="Summary!$B$5")
    book = Book.open(saved(book, tmp_path / "a.xlsx"))
    assert book.dependencies.leads_to(book.stored("Data").at(1, 1), ["Summary"]) == leads


def test_formulas_that_change_by_themselves():
    formulas = ["YEAR(today())", "RANDBETWEEN(1,2)", 'CELL("filename")', '"NOW()"', "SNOW(1)", None]
    assert list(map(changes_by_itself, formulas)) == [True, True, True, False, False, False]
