"""What a cell's style says about its meaning: a date, a percentage, a yellow or blue fill."""

import colorsys
import re
from dataclasses import dataclass

from openpyxl.styles.colors import COLOR_INDEX
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

from popfit.workbook.package import Element, Package

# Cells refer to the theme's colours in this order, which is not the theme's own.
_THEME_ORDER = ("lt1", "dk1", "lt2", "dk2", *(f"accent{i}" for i in range(1, 7)))


@dataclass(frozen=True)
class Look:
    is_date: bool = False
    is_percent: bool = False
    colour: str | None = None


def read_looks(package: Package, workbook_part: str) -> list[Look]:
    """One entry for each style number."""
    part = package.related(workbook_part, "styles")
    if part is None:
        return []
    root = package.tree(part)
    formats = dict(BUILTIN_FORMATS)
    for item in root.iterfind("{*}numFmts/{*}numFmt"):
        formats[int(item.get("numFmtId"))] = item.get("formatCode", "")
    theme = _theme_colours(package, workbook_part)
    palette = [item.get("rgb") for item in root.iterfind(".//{*}rgbColor")] or list(COLOR_INDEX)
    fills = [_fill_colour(fill, theme, palette) for fill in root.iterfind("{*}fills/{*}fill")]
    looks = []
    for style in root.iterfind("{*}cellXfs/{*}xf"):
        code = formats.get(int(style.get("numFmtId", 0)), "")
        fill = int(style.get("fillId", 0))
        is_percent = "%" in re.sub(r'"[^"]*"|\\.', "", code)
        looks.append(Look(is_date_format(code), is_percent, (fills[fill:] or [None])[0]))
    return looks


def _theme_colours(package: Package, workbook_part: str) -> list[str]:
    part = package.related(workbook_part, "theme")
    if part is None or part not in package:
        return []
    root = package.tree(part)
    colours = [root.find(f".//{{*}}clrScheme/{{*}}{name}/*") for name in _THEME_ORDER]
    return ["" if c is None else c.get("lastClr") or c.get("val", "") for c in colours]


def _fill_colour(fill: Element, theme: list[str], palette: list[str]) -> str | None:
    colour = fill.find("{*}patternFill[@patternType='solid']/{*}fgColor")
    if colour is None:
        return None
    rgb = colour.get("rgb", "")
    for attribute, table in (("theme", theme), ("indexed", palette)):
        if colour.get(attribute) and int(colour.get(attribute)) < len(table):
            rgb = table[int(colour.get(attribute))]
    if not re.fullmatch("[0-9A-Fa-f]{6,8}", rgb):
        return None
    hue, saturation, brightness = colorsys.rgb_to_hsv(*(b / 255 for b in bytes.fromhex(rgb[-6:])))
    if saturation < 0.08 or brightness < 0.3:
        return None
    return "yellow" if 40 <= hue * 360 <= 70 else "blue" if 175 <= hue * 360 <= 250 else None
