"""What a cell's style says about its meaning: a date, a percentage, a fill, a line through it."""

import colorsys
import re
from dataclasses import dataclass, replace

from openpyxl.styles.colors import COLOR_INDEX
from openpyxl.styles.numbers import BUILTIN_FORMATS

from popfit.xlsx.package import Element, Package

# Cells refer to the theme's colours in this order, which is not the theme's own.
_THEME_ORDER = ("lt1", "dk1", "lt2", "dk2", *(f"accent{i}" for i in range(1, 7)))

# The built-in formats that openpyxl spells otherwise.
_AS_EXCEL_SHOWS = {
    14: "m/d/yyyy",
    22: "m/d/yyyy h:mm",
    44: '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)',
}
_WHITE = "FFFFFF"
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^]]*\]', re.IGNORECASE)


@dataclass(frozen=True)
class Font:
    """`is_raised` is true of both superscript and subscript."""

    is_struck: bool = False
    is_raised: bool = False


@dataclass(frozen=True)
class Look:
    """With `adds_percent_sign` 6 shows as 6%; with `is_percent` it shows as 600%."""

    is_date: bool = False
    is_percent: bool = False
    colour: str | None = None
    font: Font = Font()
    adds_percent_sign: bool = False
    is_invisible: bool = False
    is_in_thousands: bool = False
    number_format: str = "General"

    @property
    def least_digits(self) -> int:
        """3 for the format 000, which shows 7 as 007."""
        return len(self.number_format) if set(self.number_format) == {"0"} else 0


def read_font(element: Element) -> Font:
    strike, position = element.find("{*}strike"), element.find("{*}vertAlign")
    return Font(
        strike is not None and strike.get("val") not in ("0", "false"),
        position is not None and position.get("val") != "baseline",
    )


def look_of_format(code: str) -> Look:
    symbols = _LITERALS.sub("", code).split(";")[0]
    # General has a name in each language, such as Standard. A date has no other letters.
    letters = set(filter(str.isalpha, re.sub("am/pm|a/p|[年月日]", "", symbols.lower())))
    return Look(
        is_date=bool(letters) and letters <= set("ymdhs") and "#" not in symbols,
        is_percent="%" in symbols,
        adds_percent_sign="%" not in symbols and "%" in re.sub("_.", "", code.split(";")[0]),
        is_invisible=code.replace('""', "").strip().startswith(";"),
        is_in_thousands=bool(re.search(r"[0#],+(?![,0#?])", symbols)),
        number_format=code,
    )


def read_looks(package: Package, workbook_part: str) -> list[Look]:
    """One entry for each style number."""
    part = package.related(workbook_part, "styles")
    if part is None:
        return []
    root = package.tree(part)
    formats = BUILTIN_FORMATS | _AS_EXCEL_SHOWS
    for item in root.iterfind("{*}numFmts/{*}numFmt"):
        formats[int(item.get("numFmtId"))] = item.get("formatCode", "")
    by_format = {number: look_of_format(code) for number, code in formats.items()}
    theme = _theme_colours(package, workbook_part)
    palette = [item.get("rgb") for item in root.iterfind(".//{*}rgbColor")] or list(COLOR_INDEX)
    fills = {
        number: _shade(fill.find("{*}patternFill[@patternType='solid']/{*}fgColor"), theme, palette)
        for number, fill in enumerate(root.iterfind("{*}fills/{*}fill"))
    }
    fonts = {
        number: (read_font(font), _shade(font.find("{*}color"), theme, palette))
        for number, font in enumerate(root.iterfind("{*}fonts/{*}font"))
    }
    looks = []
    for style in root.iterfind("{*}cellXfs/{*}xf"):
        look = by_format.get(int(style.get("numFmtId", 0)), Look())
        fill = fills.get(int(style.get("fillId", 0)))
        font, ink = fonts.get(int(style.get("fontId", 0)), (Font(), None))
        is_invisible = look.is_invisible or ink == (fill or (_WHITE, 0))
        colour = _colour_name(fill[0]) if fill else None
        looks.append(replace(look, colour=colour, font=font, is_invisible=is_invisible))
    return looks


def _theme_colours(package: Package, workbook_part: str) -> list[str]:
    part = package.related(workbook_part, "theme")
    if part is None or part not in package:
        return []
    root = package.tree(part)
    colours = [root.find(f".//{{*}}clrScheme/{{*}}{name}/*") for name in _THEME_ORDER]
    return ["" if c is None else c.get("lastClr") or c.get("val", "") for c in colours]


def _shade(colour: Element, theme: list[str], palette: list[str]) -> tuple[str, float] | None:
    """The colour in hexadecimal, and how far it is lightened."""
    if colour is None:
        return None
    rgb = colour.get("rgb", "")
    for attribute, table in (("theme", theme), ("indexed", palette)):
        if colour.get(attribute) and int(colour.get(attribute)) < len(table):
            rgb = table[int(colour.get(attribute))]
    if not re.fullmatch("[0-9A-Fa-f]{6,8}", rgb):
        return None
    return rgb[-6:].upper(), float(colour.get("tint", 0))


def _colour_name(rgb: str) -> str | None:
    hue, saturation, brightness = colorsys.rgb_to_hsv(*(b / 255 for b in bytes.fromhex(rgb)))
    if saturation < 0.08 or brightness < 0.3:
        return None
    return "yellow" if 40 <= hue * 360 <= 70 else "blue" if 175 <= hue * 360 <= 250 else None
