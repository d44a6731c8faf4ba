"""Sets the contents of cells in a sheet's XML."""

import re
from collections.abc import Mapping
from functools import lru_cache
from html import escape
from itertools import groupby

from lxml import etree
from openpyxl.utils.cell import coordinate_to_tuple, get_column_letter

from popfit.xlsx.package import MAIN, MOST_TREE, Element, Package, serialise
from popfit.xlsx.sheet import REMEMBERED, Cell, ErrorValue, Value

_FORMULA, _VALUE, _INLINE, _TEXT = (f"{{{MAIN}}}{tag}" for tag in ("f", "v", "is", "t"))
_KEEP_SPACES = {"{http://www.w3.org/XML/1998/namespace}space": "preserve"}
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_TEXT = 32_767


def _storable(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text[:_LONGEST_TEXT])


@lru_cache(REMEMBERED)
def text_in_xml(text: str) -> str:
    return escape(_storable(text), quote=False)


def _stored(value: Value, has_formula: bool) -> tuple[str, str]:
    """The cell's type and its text. Text is never taken for a formula."""
    if isinstance(value, str):
        return "str" if has_formula else "inlineStr", _storable(value)
    if isinstance(value, bool):
        return "b", str(int(value))
    if isinstance(value, ErrorValue):
        return "e", value.code
    return "", repr(value).removesuffix(".0")


def new_cell(row: int, column: int, style: str, cell: Cell | None) -> str:
    """The XML of a number or text. It is several times quicker to spell out than to build."""
    start = f'<c r="{get_column_letter(column)}{row}" s="{style}"'
    if cell is None:
        return f"{start}/>"
    value, formula = cell.value, _formula(cell.formula) if cell.formula else ""
    if not isinstance(value, str):
        return f"{start}>{formula}<v>{repr(value).removesuffix('.0')}</v></c>"
    if formula:
        return f'{start} t="str">{formula}<v>{text_in_xml(value)}</v></c>'
    return f'{start} t="inlineStr"><is><t xml:space="preserve">{text_in_xml(value)}</t></is></c>'


@lru_cache(REMEMBERED)
def _formula(text: str) -> str:
    return f"<f>{escape(text, quote=False)}</f>"


def set_cell(element: Element, value: Value) -> None:
    """A formula that is already there stays."""
    has_formula = False
    for child in element[:]:
        if (tag := child.tag) in (_VALUE, _INLINE):
            element.remove(child)
        has_formula |= tag == _FORMULA
    element.attrib.pop("t", None)
    if value is None:
        return
    kind, text = _stored(value, has_formula)
    if kind:
        element.set("t", kind)
    if kind == "inlineStr":
        etree.SubElement(etree.SubElement(element, _INLINE), _TEXT, _KEEP_SPACES).text = text
    else:
        etree.SubElement(element, _VALUE).text = text


def set_values(
    package: Package, part: str, cells: Mapping[tuple[int, int], Cell], like_row: int | None = None
) -> bool:
    """Give these cells their values, on a tab of the user's. New cells look like `like_row`'s.

    Returns False, and changes nothing, if the tab is too large or doesn't number its cells.
    """
    if not cells or package.size(part) > MOST_TREE:
        return not cells
    root = package.tree(part)
    data = root.find("{*}sheetData")
    if not all(row.get("r") for row in data):
        return False
    rows = {int(row.get("r")): row for row in data}
    looks = {_column(e): e.get("s") for e in rows.get(like_row or 0, ()) if e.get("r")}
    for number, in_row in groupby(sorted(cells.items()), lambda item: item[0][0]):
        if number not in rows:
            place = sum(other < number for other in rows)
            rows[number] = etree.Element(f"{{{MAIN}}}row", r=str(number))
            data.insert(place, rows[number])
            # Readers that trust the stated extent would stop short of the new row.
            for extent in root.findall("{*}dimension"):
                root.remove(extent)
        row = rows[number]
        elements = {element.get("r"): element for element in row}
        if not all(elements):
            return False
        for (_, column), cell in in_row:
            if (element := elements.get(cell.coordinate)) is None:
                element = _inserted(row, cell, looks.get(column))
            set_cell(element, cell.value)
    package.write(part, serialise(root))
    return True


def _column(element: Element) -> int:
    return coordinate_to_tuple(element.get("r"))[1]


def _inserted(row: Element, cell: Cell, look: str | None) -> Element:
    element = etree.Element(f"{{{MAIN}}}c", {"r": cell.coordinate} | ({"s": look} if look else {}))
    row.insert(sum(_column(other) < cell.column for other in row), element)
    row.attrib.pop("spans", None)
    return element
