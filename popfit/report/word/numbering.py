"""Makes real Word lists that show the numbers which the writer typed."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import OxmlElement
from docx.parts.numbering import NumberingPart

from popfit.presentation.document import Item
from popfit.report.word.markup import elements, quoted

_INDENT = 400


class Numbering:
    def __init__(self, document: Any) -> None:
        try:
            part = document.part.part_related_by(RELATIONSHIP_TYPE.NUMBERING)
        except KeyError:  # Word leaves it out of a document that has no list.
            name = PackURI("/word/numbering.xml")
            empty: Any = OxmlElement("w:numbering")
            part = NumberingPart(name, CONTENT_TYPE.WML_NUMBERING, empty, document.part.package)
            document.part.relate_to(part, RELATIONSHIP_TYPE.NUMBERING)
        self._lists = part.element
        taken = self._lists.xpath("*/@w:abstractNumId | */@w:numId")
        self._last_id = max(map(int, taken), default=0)
        self._bullets = self._new_list("bullet", "•", 1)

    def layouts(self, items: Sequence[Item]) -> Iterator[str]:
        """What makes each item's paragraph part of a list. One out of order starts a new list."""
        continuing: dict[tuple[bool, str, str, int], int] = {}
        for item in items:
            list_id = self._bullets
            if counter := re.search(r"\d+|[a-z]", item.number):
                typed = counter[0]
                kind = "decimalZero" if re.fullmatch(r"0\d", typed) else "decimal"
                kind = "lowerLetter" if typed.isalpha() else kind
                value = ord(typed) - ord("a") + 1 if typed.isalpha() else int(typed)
                pattern = item.number.replace(typed, "%{}")
                list_id = continuing.pop((item.is_nested, kind, pattern, value), 0)
                list_id = list_id or self._new_list(kind, pattern, value)
                continuing[item.is_nested, kind, pattern, value + 1] = list_id
            level = f'<w:ilvl w:val="{int(item.is_nested)}"/>'
            yield f'<w:numPr>{level}<w:numId w:val="{list_id}"/></w:numPr>'

    def _new_list(self, kind: str, pattern: str, start: int) -> int:
        self._last_id = number = self._last_id + 1
        levels = "".join(
            f'<w:lvl w:ilvl="{level}"><w:start w:val="{start}"/><w:numFmt w:val="{kind}"/>'
            f'<w:lvlText w:val={quoted(pattern.format(level + 1))}/><w:lvlJc w:val="right"/><w:pPr>'
            f'<w:ind w:left="{_INDENT * (level + 1)}" w:hanging="110"/></w:pPr></w:lvl>'
            for level in (0, 1)
        )
        definition, instance = elements(
            f'<w:abstractNum w:abstractNumId="{number}">{levels}</w:abstractNum>'
            f'<w:num w:numId="{number}"><w:abstractNumId w:val="{number}"/></w:num>'
        )
        # Word wants every definition before the first instance.
        between = len(self._lists.xpath("w:numPicBullet | w:abstractNum"))
        self._lists[between:between] = [definition, instance]
        return number
