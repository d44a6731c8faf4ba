"""Text whose parts are formatted differently, spelled as it looks."""

from dataclasses import dataclass, replace

from openpyxl.utils.escape import unescape

from popfit.xlsx.package import MAIN, Element
from popfit.xlsx.styles import Font, Look, read_font

STRIKE = "\u0336"
RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠ"
_RAISE_DIGITS = str.maketrans("0123456789", RAISED[:10])
_RAISE_LETTER = dict(zip("abcdef", RAISED[10:], strict=True))
_TEXT, _RUN, _FONT = (f"{{{MAIN}}}{tag}" for tag in ("t", "r", "rPr"))


@dataclass(frozen=True)
class Run:
    """Without a font of its own, it has the cell's."""

    text: str
    font: Font | None


StoredText = str | tuple[Run, ...]


def stored_text(element: Element) -> StoredText:
    """A string item, without any phonetic guide."""
    plain = _unescaped(element.findtext(_TEXT))
    if len(element) == 1 and element[0].tag == _TEXT:
        return plain
    runs = [
        Run(_unescaped(run.findtext(_TEXT)), None if font is None else read_font(font))
        for run in element.iterfind(_RUN)
        for font in [run.find(_FONT)]
    ]
    return (Run(plain, None), *runs) if runs else plain


def as_it_looks(runs: tuple[Run, ...], look: Look) -> tuple[str, Look]:
    """600 with a raised 2 is '600²', so that nothing can take it for 6002."""
    parts = [(run.text, run.font or look.font) for run in runs]
    fonts = [font for text, font in parts if text.strip()]
    all_struck = bool(fonts) and all(font.is_struck for font in fonts)
    all_raised = all(font.is_raised for font in fonts)
    spelled = []
    for text, font in parts:
        if font.is_raised and not all_raised:
            text = _RAISE_LETTER.get(text) or text.translate(_RAISE_DIGITS)
        if font.is_struck and not all_struck:
            text = "".join(letter + STRIKE if letter.strip() else letter for letter in text)
        spelled.append(text)
    return "".join(spelled), replace(look, font=Font(all_struck))


def _unescaped(text: str | None) -> str:
    # Escapes can spell an emoji as two surrogates, or leave half of one.
    return unescape(text or "").encode("utf-16", "surrogatepass").decode("utf-16", "replace")
