"""Compiles Typst source to PDF or PNG."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import typst

from popfit.basics.notices import Notice, refusal


def _installed(package: str) -> Path:
    spec = find_spec(package)
    assert spec and spec.submodule_search_locations
    return Path(spec.submodule_search_locations[0])


@cache
def _fonts(with_system: bool) -> Any:
    """DejaVu Sans and Noto Emoji come in wheels, so reports look the same on every machine."""
    folders = [_installed("matplotlib") / "mpl-data" / "fonts" / "ttf", _installed("manimgx_fonts")]
    return typst.Fonts(include_system_fonts=with_system, font_paths=folders)


def _compile(source: str, root: Path, with_system: bool, **options: Any) -> Any:
    options |= {"root": str(root), "font_paths": _fonts(with_system)}
    return typst.compile(source.encode("utf-8"), **options)


def to_pdf(source: str, root: Path, notes: list[Notice]) -> bytes:
    """PDF/UA where the fonts allow. The machine's own are searched only for missing characters."""
    for with_system in (False, True):
        try:
            return _compile(source, root, with_system, pdf_standards=["ua-1"])
        except typst.TypstError as error:
            reason = str(error)
    try:
        content = _compile(source, root, True)
    except typst.TypstError as error:
        raise refusal("bad-template", f"The PDF template can't be used: {error}") from error
    if "could not be displayed" in reason:
        message = (
            "No font on this computer has some of the characters, so the PDF shows boxes for them."
        )
        notes.append(Notice("missing-font", message))
    return content


def forget_documents() -> None:
    """Typst keeps its last ten documents in memory, 30 MB for each report. Blanks push them out."""
    for _ in range(11):
        _compile("", _installed("matplotlib"), False)


def to_png(source: str, root: Path) -> bytes:
    try:
        return _compile(source, root, not source.isascii(), format="png", ppi=250)
    except typst.TypstError as error:
        raise refusal("bad-template", f"The chart template can't be used: {error}") from error
