"""popfit adds no error to a workbook, by the Open XML schemas and rules in openxml-audit."""

from collections import Counter

import pytest
from openxml_audit import FileFormat, OpenXmlValidator, ValidationSeverity

from popfit.methods import METHOD_NAMES
from tests.jobs.safekeeping.test_saving import cherished
from tests.jobs.safekeeping.test_side_copies import with_own_summary
from tests.support.workbooks import repacked


def errors(path):
    found = OpenXmlValidator(FileFormat.MICROSOFT_365, max_errors=0).validate(path).errors
    return Counter(
        (error.part_uri, error.description)
        for error in found
        if error.severity is ValidationSeverity.ERROR
    )


def test_the_validator_notices_a_fault(sample):
    before = errors(path := sample("point-counts"))
    fault = {"xl/workbook.xml": lambda xml: xml.replace(b"<sheets>", b"<calcPr/><sheets>")}
    assert errors(repacked(path, fault)) - before


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_a_blank_workbook(cli, tmp_path, method):
    assert (
        cli("new", path := tmp_path / "a.xlsx", "--method", method, "--species", "elk").status == 0
    )
    assert not errors(path)


@pytest.mark.parametrize(
    "name", ["arid-lands-elk", "deer-stages", "mourning-dove", "simulated-pop-iii"]
)
def test_another_methods_results(sample, cli, name):
    before = errors(path := sample(name))
    assert cli("run", path, "--quick", "--report", "none").status == 0
    assert not errors(path) - before


def test_a_herd_with_everything_in_it_run_twice(cli, tmp_path):
    before = errors(path := cherished(tmp_path / "herd.xlsm"))
    for options in (["--quick"], []):
        assert cli("run", path, "--report", "none", *options).status == 0
    assert not errors(path) - before


def test_a_side_copy_and_the_roll_up(sample, cli, tmp_path):
    before = errors(with_own_summary(sample()))
    assert cli("batch", tmp_path, "--quick", "--report", "none", "--in-place").status == 0
    assert not errors(tmp_path / "herd.popfit.xlsx") - before
    assert not errors(tmp_path / "popfit-results/popfit-roll-up.xlsx")
