"""Office workbooks, and herds as `popfit new` starts them."""

import io
from functools import cache

import openpyxl

from popfit.jobs.new import blank_office_workbook
from tests.support.herds import piceance
from tests.support.workbooks import herd_book, saved, set_settings

_blank_office = cache(blank_office_workbook)


def office_in(folder, settings=None):
    book = openpyxl.load_workbook(io.BytesIO(_blank_office()))
    set_settings(book, settings or {})
    return saved(book, folder / "popfit-office.xlsx")


def new_herd(path, settings=None):
    """The Piceance herd, surveyed from 1981 to 1995."""
    own = {"Reported model": "Recommended (default)"} | (settings or {})
    return saved(herd_book(piceance(), path.stem, own), path)


def choose_on_summary(path, model):
    book = openpyxl.load_workbook(path)
    row = next(row for row in book["Summary"].iter_rows() if row[0].value == "Reported model")
    row[2].value = model
    saved(book, path)


def type_on_settings(path, settings):
    set_settings(book := openpyxl.load_workbook(path), settings)
    saved(book, path)
