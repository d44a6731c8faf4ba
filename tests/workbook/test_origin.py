"""Opening and saving a workbook is no work, however the spreadsheet respells it."""

import datetime

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill
from openpyxl.worksheet.formula import ArrayFormula

from popfit.workbook.origin import fingerprint, has_fingerprint
from popfit.workbook.spelling import spelling_of
from popfit.xlsx.book import Book
from popfit.xlsx.sheet import Cell
from tests.support.workbooks import plain_book, saved

RESPELLED_BY_LIBREOFFICE = [
    *("=1E-4", "=.5+1.50+007+5.", "=1e3*1E+20", "=0.12345678901234567890", "=SUM({-1,+2.0;3,1E2})"),
    *("=sum(c1:c1048576)", "=SUM(A200:XFD200)", "=SUM('Mine'!C1:Mine!C3)", "=SUM(C1:C2:C3)"),
    *("=IF(true,ROUND(C1),false)", "=WEEKNUM(1)", "=SUM((C1,C2))", "=_xlfn.XLOOKUP(1,C:C,C:C)"),
    *("= 1 +\n2", True, "#N/A", "a\r\nb", 0.1234567890124999, datetime.date(2020, 1, 2)),
]


def test_a_save_by_libreoffice_leaves_the_fingerprint(tmp_path, libreoffice):
    book = plain_book([[entry] for entry in RESPELLED_BY_LIBREOFFICE], "Mine")
    book.iso_dates = True
    book["Mine"]["F1"] = ArrayFormula("F1:F3", "=C1:C3*2")
    book["Mine"]["A1"].comment = Comment("Two\nlines", "")
    before = Book.open(path := saved(book, tmp_path / "a.xlsx"))
    after = Book.open(libreoffice(path)[0])
    assert after.stored("Mine").at(1, 1).formula == "0.0001"
    old, new = ({c.coordinate: spelling_of(c) for c in b.stored("Mine")} for b in (before, after))
    assert new == old
    assert fingerprint(after) == fingerprint(before)


def are_alike(*formulas):
    return len({spelling_of(Cell("Mine", 1, 1, formula=formula)) for formula in formulas}) == 1


@pytest.mark.parametrize(
    "spellings",
    [
        ("SUM(D3:C1)", "SUM(C1:D3)"),
        ("SUM(Herds[[#Data],[Bulls]])", "SUM(Herds[[Bulls]])", "SUM(Herds[Bulls])"),
        ("[2]Sheet1!A1", "[1]Sheet1!A1"),
        ("Mine!#REF!+1", "#REF!+1"),
        ("123456789012345678", "123456789012345000", "1.23456789012346E+017"),
    ],
)
def test_other_spellings_of_one_formula_are_alike(spellings):
    assert are_alike(*spellings)


@pytest.mark.parametrize(
    "formulas",
    [
        ("1E-4", "1E-5"),
        ("E4", "E5"),
        ("SUM(A1:A9)", "SUM(A1:A10)"),
        ("SUM(A1:B2)", "SUM(A1,B2)"),
        ("Does!A1", "Bucks!A1"),
        ("'2020'!A1", "'2021'!A1"),
        ("ROUND(A1,0)", "ROUND(A1,1)"),
        ("MAX(A1,0)", "MAX(A1)"),
        ("LOG10(A1)", "LOG(A1)"),
        ('"1.0"', '"1"'),
        ("A1+1", "A1-1"),
    ],
)
def test_a_changed_formula_is_work(formulas):
    assert not are_alike(*formulas)


@pytest.mark.parametrize(("count", "is_unchanged"), [(300, True), (301, False)])
def test_a_fingerprint_that_0_2_0_recorded_is_recognised(tmp_path, count, is_unchanged):
    book = plain_book([["Does", count, "=B1*1E-4"]], "Mine")
    book["Mine"]["A1"].fill = PatternFill("solid", fgColor="99CCFF")
    book["Mine"]["B1"].comment = Comment("In fog", "")
    opened = Book.open(saved(book, tmp_path / "a.xlsx"))
    # As the released 0.2.0 works it out for 300.
    assert has_fingerprint(opened, "e4ddcefafe9d7cb9") == is_unchanged
