"""Compiles Typst source to PDF or PNG."""

from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import typst

from popfit.basics.notices import Notice, refusal
from popfit.report.templating import BUILT_IN, typst_literal

# Noto Sans has no arrows or signs such as ≥, and Typst's own DejaVu Sans Mono does. An office's
# templates may not list that font, so this rule adds it for those characters.
_SIGNS_RULE = (
    '#show regex("[\u2190-\u2bff]"): sign => context '
    'text(font: (text.font, "DejaVu Sans Mono").flatten(), sign)\n'
)


@cache
def _fonts(with_system: bool) -> Any:
    """Noto Sans is installed with popfit, so reports look the same on every machine."""
    spec = find_spec("fontpkg_noto_sans")
    assert spec and spec.submodule_search_locations
    folders = [Path(spec.submodule_search_locations[0], "files")]
    return typst.Fonts(include_system_fonts=with_system, font_paths=folders)


def _compile(source: str, root: Path, with_system: bool, **options: Any) -> Any:
    options |= {"root": str(root), "font_paths": _fonts(with_system)}
    if root != BUILT_IN:
        source = _SIGNS_RULE + source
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
        if (note := Notice("missing-font", message)) not in notes:
            notes.append(note)
    return content


def forget_documents() -> None:
    """Typst keeps its last ten documents in memory. Blanks push them out."""
    compiler = typst.Compiler(root=str(BUILT_IN), font_paths=_fonts(False))
    for _ in range(11):
        compiler.compile(b"")


def to_pictures(drawings: Sequence[str]) -> list[bytes]:
    """SVG as PNG, sharp in print at half a page's width."""
    source = "#set page(width: 3.6in, height: auto, margin: 0pt)\n" + "#pagebreak()".join(
        f'#image(bytes({typst_literal(svg)}), format: "svg", width: 100%)' for svg in drawings
    )
    needs_more_fonts = max(source) > "\u2300"
    pages = _compile(source, BUILT_IN, needs_more_fonts, format="png", ppi=330)
    return pages if isinstance(pages, list) else [pages]


def to_png(source: str, root: Path) -> bytes:
    try:
        return _compile(source, root, not source.isascii(), format="png", ppi=250)
    except typst.TypstError as error:
        raise refusal("bad-template", f"The chart template can't be used: {error}") from error
