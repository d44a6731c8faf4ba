import datetime
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from popfit.tables.parsing import Unreadable, parse_date, parse_number, parse_year
from popfit.workbook.data_input.species_names import species_named
from popfit.workbook.settings import setting_values


@given(st.integers(0, 10**9), st.sampled_from([",", " ", "\u00a0", "'", ""]))
def test_whole_numbers_read_back_with_any_grouping(number, separator):
    assert parse_number(f" {number:,} ".replace(",", separator)).value == number


@given(st.floats(-1e9, 1e9))
def test_any_float_reads_back(number):
    assert parse_number(repr(number)).value == number


@given(st.integers(0, 1000))
def test_percentages_become_shares(tenths):
    assert parse_number(f"{tenths / 10} %").value == pytest.approx(tenths / 1000)


@given(st.text() | st.text("0123456789.,-+e% '"))
def test_any_text_is_a_finite_number_a_blank_or_refused(text):
    try:
        number = parse_number(text)
    except Unreadable as error:
        assert "Type" in str(error)
    else:
        assert number is None or math.isfinite(number.value)


@pytest.mark.parametrize("text", ["NA", "n/a", "-", "—", "", "  ", "N.A.", "no data", "?"])
def test_blanks(text):
    assert parse_number(text) is None


@pytest.mark.parametrize(
    "text", ["12-15", "1,2,3", "about 40", "<5", "4O", "inf", "1e999", "1_000"]
)
def test_doubtful_numbers_are_refused(text):
    with pytest.raises(Unreadable):
        parse_number(text)


def test_a_decimal_comma_is_read_but_dotted_thousands_are_not_guessed():
    assert parse_number("0,85").value == 0.85
    with pytest.raises(Unreadable, match="1,204"):
        parse_number("1.204", whole_animals=True)


@pytest.mark.parametrize(
    "text", ["1993", "1993.0", "1993-94", "1993/1994", "BY1993", "1993*", "'93", "1,993"]
)
def test_years(text):
    assert parse_year(text) == 1993


@pytest.mark.parametrize("text", ["93", "1993-97", "19933", "Total"])
def test_what_is_no_year(text):
    assert parse_year(text) is None


@pytest.mark.parametrize(
    "text", ["2026-02-15", "2/15/2026", "2/15/26", "15.02.2026", "Feb 15th, 2026"]
)
def test_dates(text):
    assert parse_date(text) == datetime.date(2026, 2, 15)


@pytest.mark.parametrize(
    ("text", "species"),
    [
        ("MULE DEER", "deer"),
        ("white-tailed deer", "deer"),
        ("Rocky Mtn Elk", "elk"),
        ("Antelope", "pronghorn"),
        ("red deer", None),
    ],
)
def test_species(text, species):
    assert getattr(species_named(text), "name", None) == species


@pytest.mark.parametrize(
    "text", ["0.4 to 0.9", "0.4-0.9", "40% 90%", "40-90%", "0.4, 0.9", "(.4; .9)"]
)
def test_bounds(text):
    assert setting_values.bounds(text) == (0.4, 0.9)
