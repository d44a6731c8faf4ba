"""However many outputs a run has, they share one set of figures."""

from unittest.mock import Mock

from popfit.basics.options import Choices, Outputs
from popfit.jobs.run import run_workbook
from popfit.presentation.herd import view


def test_the_rating_and_the_jcr_figures_are_worked_out_once(sample, monkeypatch):
    spies = {n: Mock(wraps=getattr(view, n)) for n in ("rate_quality", "evaluate", "classify")}
    for name, spy in spies.items():
        monkeypatch.setattr(view, name, spy)
    analysis = run_workbook(sample(), Choices(quick=True), Outputs(report=("html",))).analysis
    analysis.to_dict()
    analysis.method.brief(analysis)
    analysis.method.overview(analysis)
    assert [spy.call_count for spy in spies.values()] == [1, 1, 1]
