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


def set_values(package: Package, part: str, cells: Mapping[tuple[int, int], Cell]) -> None:
    """Give these cells their values, on a tab of the user's. Rows must exist already."""
    if not cells or package.size(part) > MOST_TREE:
        return
    root = package.tree(part)
    by_row: dict[str, list[Cell]] = {}
    for cell in cells.values():
        by_row.setdefault(str(cell.row), []).append(cell)
    for row in root.iterfind("{*}sheetData/{*}row"):
        if row.get("r") in by_row and all(element.get("r") for element in row):
            elements = {element.get("r"): element for element in row}
            for cell in by_row[row.get("r")]:
                element = elements.get(cell.coordinate)
                set_cell(_inserted(row, cell) if element is None else element, cell.value)
    package.write(part, serialise(root))


def _inserted(row: Element, cell: Cell) -> Element:
    earlier = [e for e in row if coordinate_to_tuple(e.get("r"))[1] < cell.column]
    row.insert(len(earlier), element := etree.Element(f"{{{MAIN}}}c", r=cell.coordinate))
    row.attrib.pop("spans", None)
    return element
