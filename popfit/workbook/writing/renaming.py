"""Renames tabs, and every reference to them, so that popfit's can stand beside them."""

import html
import re
from collections.abc import Mapping

from popfit.workbook.book import Book
from popfit.workbook.package import serialise
from popfit.workbook.sheet import quoted

_REFERENCE = re.compile(r""""(?:[^"]|"")*"|(?<![\w.\]])(?:'((?:[^']|'')+)'|([\w.]+))!""")
_FORMULA = re.compile(
    rb"(<(?:\w+:)?(?:f|formula\d?|definedName|calculatedColumnFormula|Fmla\w+)(?: [^>]*)?(?<!/)>)"
    rb'([^<]+)|( (?:location|fmla\w+|textlink)=")([^"]+)'
)
_LONGEST_NAME = 31


def names_beside(book: Book, tabs: list[str]) -> dict[str, str]:
    """'Summary' becomes 'Summary (original)', or the next free name."""
    renames: dict[str, str] = {}
    for tab in tabs:
        endings = (" (original)", *(f" (original {n})" for n in range(2, 1000)))
        names = (tab[: _LONGEST_NAME - len(ending)] + ending for ending in endings)
        renames[tab] = next(n for n in names if not book.tab(n) and n not in renames.values())
    return renames


def renamed(formula: str, renames: Mapping[str, str]) -> str:
    new_names = {old.casefold(): new for old, new in renames.items()}

    def replace(match: re.Match[str]) -> str:
        tab = (match[1] or match[2] or "").replace("''", "'").casefold()
        return f"{quoted(new_names[tab])}!" if tab in new_names else match[0]

    return _REFERENCE.sub(replace, formula)


def rename_tabs(book: Book, renames: Mapping[str, str]) -> None:
    def replace(match: re.Match[bytes]) -> bytes:
        opening, text = (match[1], match[2]) if match[1] else (match[3], match[4])
        formula = html.unescape(text.decode("utf-8"))
        changed = renamed(formula, renames)
        return match[0] if changed == formula else opening + html.escape(changed).encode()

    package = book.package
    for part in package.parts:
        if part.startswith("xl/") and part.endswith((".xml", ".vml")):
            before = package.read(part)
            after = _FORMULA.sub(replace, before) if b"!" in before else before
            if "pivotCacheDefinition" in part:
                for old, new in renames.items():
                    after = after.replace(f' sheet="{old}"'.encode(), f' sheet="{new}"'.encode())
            if after != before:
                package.write(part, after)
    root = package.tree(book.part)
    for item in root.iterfind("{*}sheets/{*}sheet"):
        item.set("name", renames.get(item.get("name"), item.get("name")))
    package.write(book.part, serialise(root))
