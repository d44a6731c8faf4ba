"""popfit check --show."""

import pytest

from tests.support.control import control, down
from tests.support.samples import SAMPLES
from tests.support.workbooks import saved


def test_values_are_shown_as_they_were_understood(tmp_path, cli):
    cells = {"K11": "1,204", "P13": "60%", "H4": 10, "A20": "2024-25", "Z9": "Snow", **down("Z", 3)}
    path = saved(control(cells), tmp_path / "a.xlsx")
    (tab,) = cli("check", path, "--show", "--json").json["as_read"]
    columns = {column["letter"]: column for column in tab["columns"]}
    assert tab["rows"] == list(range(11, 21))
    assert columns["A"]["values"] == list(range(2015, 2025))
    assert (columns["K"]["meaning"], columns["K"]["values"][0]) == ("males_harvest", 1204)
    assert columns["P"]["values"][1:4] == [None, 0.6, None]
    assert (columns["Z"]["heading"], columns["Z"]["meaning"]) == ("Snow", None)
    assert {"cell": "H4", "meaning": "Wounding Loss (total males)", "value": 0.1} in tab["labelled"]
    text = cli("check", path, "--show").out
    assert all(part in text for part in ("K: males harvest", "1,204", " 2024 ", "Z ('Snow')"))
    assert "as_read" not in cli("check", path, "--json").json


@pytest.mark.parametrize("name", SAMPLES)
def test_every_method_shows_its_table(sample, cli, name):
    tabs = cli("check", sample(name), "--show", "--json").json["as_read"]
    table = max(tabs, key=lambda tab: len(tab["rows"]))
    assert len(table["rows"]) >= 4
    assert None not in next(column for column in table["columns"])["values"]
