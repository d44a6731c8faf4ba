"""Sets the contents of cells in a sheet's XML."""

import re
from collections.abc import Mapping

from lxml import etree
from openpyxl.utils.cell import coordinate_to_tuple

from popfit.workbook.package import MAIN, MOST_TREE, Element, Package, serialise
from popfit.workbook.sheet import Cell, ErrorValue, Value

_FORMULA, _VALUE, _INLINE, _TEXT = (f"{{{MAIN}}}{tag}" for tag in ("f", "v", "is", "t"))
_KEEP_SPACES = {"{http://www.w3.org/XML/1998/namespace}space": "preserve"}
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_TEXT = 32_767


def set_cell(element: Element, value: Value, formula: str | None = None) -> None:
    """A formula that is already there stays. Text is never taken for a formula."""
    for child in list(element):
        if child.tag in (_VALUE, _INLINE):
            element.remove(child)
    element.attrib.pop("t", None)
    if formula:
        etree.SubElement(element, _FORMULA).text = formula
    has_formula = len(element) > 0 and element[0].tag == _FORMULA
    if isinstance(value, str):
        text = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value[:_LONGEST_TEXT])
        element.set("t", "str" if has_formula else "inlineStr")
        if not has_formula:
            etree.SubElement(etree.SubElement(element, _INLINE), _TEXT, _KEEP_SPACES).text = text
            return
    elif isinstance(value, bool | ErrorValue):
        element.set("t", "b" if isinstance(value, bool) else "e")
        text = str(int(value) if isinstance(value, bool) else value)
    elif value is None:
        return
    else:
        text = repr(value).removesuffix(".0")
    etree.SubElement(element, _VALUE).text = text


def set_values(
    package: Package, part: str, cells: Mapping[tuple[int, int], Cell], like_row: int | None = None
) -> None:
    """Give these cells their values, on a tab of the user's. New cells look like `like_row`'s."""
    if not cells or package.size(part) > MOST_TREE:
        return
    root = package.tree(part)
    data = root.find("{*}sheetData")
    if not all(row.get("r") for row in data):
        return
    rows = {int(row.get("r")): row for row in data}
    looks = {_column(e): e.get("s") for e in rows.get(like_row or 0, ()) if e.get("r")}
    for (number, column), cell in sorted(cells.items()):
        if number not in rows:
            place = sum(other < number for other in rows)
            rows[number] = etree.Element(f"{{{MAIN}}}row", r=str(number))
            data.insert(place, rows[number])
            # Readers that trust the stated extent would stop short of the new row.
            for extent in root.findall("{*}dimension"):
                root.remove(extent)
        row = rows[number]
        if all(element.get("r") for element in row):
            element = next((e for e in row if e.get("r") == cell.coordinate), None)
            set_cell(
                _inserted(row, cell, looks.get(column)) if element is None else element, cell.value
            )
    package.write(part, serialise(root))


def _column(element: Element) -> int:
    return coordinate_to_tuple(element.get("r"))[1]


def _inserted(row: Element, cell: Cell, look: str | None) -> Element:
    element = etree.Element(f"{{{MAIN}}}c", {"r": cell.coordinate} | ({"s": look} if look else {}))
    row.insert(sum(_column(other) < cell.column for other in row), element)
    row.attrib.pop("spans", None)
    return element
