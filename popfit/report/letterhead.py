"""The agency's name and logo, which stand at the top of a report."""

import base64
import struct
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

from popfit.basics.notices import PopfitError, refusal

# The box that a logo is scaled to fit, in inches.
_TALLEST, _WIDEST = 0.5, 2.5
_DOTS_AN_INCH = 600
_FITTED = f"""
#set page(width: auto, height: auto, margin: 0pt, fill: none)
#context {{
  let size = measure(image("logo"))
  let factor = calc.min({_WIDEST}in / size.width, {_TALLEST}in / size.height)
  image("logo", width: size.width * factor)
}}
"""
_LARGEST_FILE = 20_000_000
_PNG_OR_JPEG = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff")
_PNG_SIZE = slice(16, 24)


@dataclass(frozen=True)
class Logo:
    """`width` and `height` are as printed, in inches."""

    png: bytes
    width: float
    height: float

    @property
    def address(self) -> str:
        """For a page that is one self-contained file."""
        return f"data:image/png;base64,{base64.b64encode(self.png).decode()}"

    @property
    def svg(self) -> str:
        """For a Typst template, which can be handed only text."""
        size = f'width="{self.width * 100}" height="{self.height * 100}"'
        picture = f'<image {size} href="{self.address}"/>'
        return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{picture}</svg>'


@dataclass(frozen=True)
class Letterhead:
    agency: str
    logo: Logo | None

    @property
    def alt(self) -> str:
        return f"Logo of {self.agency}" if self.agency else "Logo"


def read_logo(path: Path) -> Logo:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise _unusable(path, f"it can't be opened ({error.strerror})") from error
    if len(content) > _LARGEST_FILE:
        raise _unusable(path, "it is over 20 MB")
    if not content.startswith(_PNG_OR_JPEG) and b"<svg" not in content[:10_000]:
        raise _unusable(path, "it is not a PNG, JPEG or SVG picture")
    if logo := _redrawn(content):
        return logo
    raise _unusable(path, "the picture is damaged")


def _unusable(path: Path, reason: str) -> PopfitError:
    advice = "Save the logo as a PNG, and name that file in popfit-office.xlsx."
    return refusal("bad-logo", f"The logo {path} can't be used: {reason}. {advice}")


@lru_cache(4)
def _redrawn(content: bytes) -> Logo | None:
    """As a PNG of the printed size, so that it is small and looks the same in every format."""
    import typst

    with TemporaryDirectory() as folder:
        Path(folder, "logo").write_bytes(content)
        (source := Path(folder, "logo.typ")).write_text(_FITTED, encoding="utf-8")
        try:
            png = typst.compile(
                source, format="png", ppi=_DOTS_AN_INCH, ignore_system_fonts=b"<text" not in content
            )
        except typst.TypstError:
            return None
    across, down = struct.unpack(">II", png[_PNG_SIZE])
    scale = min(_WIDEST / across, _TALLEST / down)
    return Logo(png, round(across * scale, 3), round(down * scale, 3))
