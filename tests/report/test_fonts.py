"""Every sign that a report uses prints with the fonts that are installed with popfit."""

import shutil
from pathlib import Path

import pytest

from popfit.report import typesetting
from popfit.report.publication import Publication
from tests.support.documents import every_block, pdf_pages

SIGNS = "Δλχασ±×÷²·−–…•≥≤√→♂♀✓őñ"
RELEASED = sorted((Path(__file__).parents[1] / "data").glob("templates-*"))


@pytest.mark.parametrize("copied", [None, *RELEASED], ids=lambda folder: folder and folder.name)
def test_signs_print_on_a_computer_with_no_fonts(copied, tmp_path, monkeypatch):
    installed_only = typesetting._fonts(False)
    monkeypatch.setattr(typesetting, "_fonts", lambda with_system: installed_only)
    templates = copied and shutil.copytree(copied, tmp_path / "templates")
    publication = Publication("North", [every_block(SIGNS)], None, templates)
    (tmp_path / "herd.pdf").write_bytes(publication.pdf())
    assert publication.notes == []
    assert set(SIGNS) <= set(pdf_pages(tmp_path / "herd.pdf")[0])
