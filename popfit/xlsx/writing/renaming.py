"""Renames tabs, and every reference to them, so that popfit's can stand beside them."""

import html
import re
from collections.abc import Callable, Iterator, Mapping
from urllib.parse import quote, unquote

from popfit.xlsx.book import Book
from popfit.xlsx.package import serialise
from popfit.xlsx.writing.references import may_find_by_text
from popfit.xlsx.writing.references import renamed as renamed

# Where a part holds a formula: cells, names, charts, rules, tables, controls, shapes and links.
# Each pattern has two groups: what comes before the text, and the text.
_FORMULAS = (
    rb"(<(?:\w+:)?(?:f|sqref|formula\d?|definedName|\w+Formula|Fmla\w+)(?:\s[^>]*)?(?<!/)>)([^<]+)",
    rb'( (?:textlink|linkedCell|listFillRange|fmla\w+)=")([^"]+)',
    rb'(<(?:\w+:)?cfvo\s[^>]*?\bval=")([^"]+)',
    rb"(<(?:\w+:)?pivotSource>\s*<(?:\w+:)?name>(?:\[[^\]<]*\])?)([^<]+)",
    # With an r:id, a link or a source is in another file.
    rb'(<(?:\w+:)?hyperlink(?![^>]*:id=)\s[^>]*?\blocation=")([^"]+)',
)
_SOURCES = rb'(<(?:\w+:)?(?:worksheetSource|rangeSet|dataRef)(?![^>]*:id=)\s[^>]*?\bsheet=")([^"]+)'
_LINKS = rb'(\sTarget="#)([^"]+)'
_LONGEST_NAME = 31


def names_beside(book: Book, tabs: list[str]) -> dict[str, str]:
    """'Summary' becomes 'Summary (original)', or the next free name."""
    renames: dict[str, str] = {}
    for tab in tabs:
        endings = (" (original)", *(f" (original {n})" for n in range(2, 1000)))
        names = (tab[: _LONGEST_NAME - len(ending)] + ending for ending in endings)
        renames[tab] = next(n for n in names if not book.tab(n) and n not in renames.values())
    return renames


def rename_tabs(book: Book, renames: Mapping[str, str]) -> None:
    new_names = {old.casefold(): new for old, new in renames.items()}

    def in_link(link: str) -> str:
        changed = renamed(plain := unquote(link), renames)
        return link if changed == plain else quote(changed, "'!$:(),")

    package = book.package
    for part in package.parts:
        if part.startswith("xl/") and part.endswith((".xml", ".vml", ".rels")):
            after = before = package.read(part)
            for pattern in _FORMULAS if b"!" in before else ():
                after = _rewritten(after, pattern, lambda text: renamed(text, renames))
            after = _rewritten(after, _SOURCES, lambda tab: new_names.get(tab.casefold(), tab))
            after = _rewritten(after, _LINKS, in_link)
            if after != before:
                package.write(part, after)
    root = package.tree(book.part)
    for item in root.iterfind("{*}sheets/{*}sheet"):
        item.set("name", renames.get(item.get("name"), item.get("name")))
    package.write(book.part, serialise(root))


def _rewritten(xml: bytes, pattern: bytes, change: Callable[[str], str]) -> bytes:
    def replace(match: re.Match[bytes]) -> bytes:
        changed = change(text := _plain(match[2]))
        return match[0] if changed == text else match[1] + html.escape(changed).encode()

    return re.sub(pattern, replace, xml)


def _plain(escaped: bytes) -> str:
    return html.unescape(escaped.decode("utf-8", "replace"))


def beyond_renaming(book: Book, renames: Mapping[str, str]) -> Iterator[str]:
    """Whatever may still find a tab by its old name, as it is called in the renamed workbook."""
    kinds = {relation.kind.lower() for relation in book.package.relations(book.part)}
    if any(kind == "vbaproject" or kind.endswith("macrosheet") for kind in kinds):
        yield "the macros"
    for (_, name), formula in book.names.items():
        if may_find_by_text(formula, renames):
            yield f"the name '{name}'"
    for tab in book.sheet_names:
        entry, shown = book.tab(tab), renames.get(tab, tab)
        assert entry is not None
        if not re.search(rb"(?i)INDIRECT\(|HYPERLINK\(", book.package.read_content(entry.part)):
            continue
        for element in book.package.stream(entry.part, "c", "cfRule", "dataValidation", "extLst"):
            texts = (inner.text or "" for inner in element.iter())
            if any(may_find_by_text(text, renames) for text in texts):
                cell = element.get("r")
                yield f"{shown}!{cell}" if cell else f"a validation or format rule on '{shown}'"
