"""Completes the charts that XlsxWriter has drawn, which doesn't know the values in their cells."""

import re
from collections.abc import Mapping
from functools import cache
from html import unescape

from popfit.xlsx.formulas.references import taken_apart
from popfit.xlsx.sheet import Cell, Value
from popfit.xlsx.writing.cell_xml import text_in_xml

_REFERENCE = re.compile(r"<c:(\w+)><c:(num|str)Ref><c:f>([^<]*)</c:f>.*?</c:\2Ref>", re.DOTALL)
# The parts of a chart that may be text: a name, and what runs along the bottom.
_MAY_BE_TEXT = ("tx", "cat", "xVal")
Cells = Mapping[tuple[int, int], Cell]


def completed(chart: bytes, tabs: Mapping[str, Cells]) -> bytes:
    """A chart keeps a copy of its values, which is all that a preview or Protected View draws."""

    @cache
    def copy(reference: str, may_be_text: bool) -> str:
        [(tab, area)] = taken_apart(unescape(reference)).references
        return _with_copy(reference, [tabs[tab].get(place) for place in area.places], may_be_text)

    def filled(found: re.Match[str]) -> str:
        return f"<c:{found[1]}>{copy(found[3], found[1] in _MAY_BE_TEXT)}"

    text = _REFERENCE.sub(filled, chart.decode())
    # Excel draws lines straight unless told otherwise, but LibreOffice curves them.
    return text.replace("</c:yVal></c:ser>", '</c:yVal><c:smooth val="0"/></c:ser>').encode()


def _with_copy(reference: str, cells: list[Cell | None], may_be_text: bool) -> str:
    values = {index: cell.value for index, cell in enumerate(cells) if cell and cell.value != ""}
    is_text = may_be_text and any(isinstance(value, str) for value in values.values())
    kind, form = ("str", "") if is_text else ("num", "<c:formatCode>General</c:formatCode>")
    points = "".join(
        f'<c:pt idx="{index}"><c:v>{_spelled(value)}</c:v></c:pt>'
        for index, value in values.items()
    )
    return (
        f"<c:{kind}Ref><c:f>{reference}</c:f><c:{kind}Cache>{form}"
        f'<c:ptCount val="{len(cells)}"/>{points}</c:{kind}Cache></c:{kind}Ref>'
    )


def _spelled(value: Value) -> str:
    return f"{value:.16g}" if isinstance(value, float) else text_in_xml(str(value))
