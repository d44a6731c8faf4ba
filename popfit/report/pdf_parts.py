"""Makes one PDF of many reports, one at a time, as Typst holds all that it sets in memory."""

import io
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import Any

from pypdf import PdfReader, PdfWriter
from pypdf.annotations import Link
from pypdf.generic import NameObject, TextStringObject

from popfit.report.templating import typst_literal

# A page's entry in the tree of tags, which pypdf can't carry from one file to another.
_TAGS = "/StructParents"


def bind(
    front: str,
    reports: Sequence[tuple[str, Callable[[], str]]],
    typeset: Callable[[str], bytes],
    track: Callable[[Sequence[Any], str], Iterable[Any]],
) -> bytes:
    """`front` is the source of the overview and the contents. A report is its name and source.

    Extra pages after each part, which are then dropped, stand in for the other parts. So the
    contents and "Page 9 of 800" come out right, whatever the templates.
    """

    def pages(source: str) -> PdfReader:
        return PdfReader(io.BytesIO(typeset(source)))

    def stand_ins(starts: Sequence[int]) -> str:
        return "".join(
            f"{_page_numbered(start)}#heading(level: 1, {typst_literal(name)})"
            for (name, _), start in zip(reports, starts, strict=False)
        )

    lengths = [len(pages(source()).pages) for _, source in track(reports, "Counting pages")]
    front_length = len(pages(front + stand_ins([999] * len(reports))).pages) - len(reports)
    starts = list(accumulate(lengths, initial=front_length + 1))
    last_page = f"{_page_numbered(starts[-1] - 1)}."
    opening, writer = pages(front + stand_ins(starts) + last_page), PdfWriter()
    for page in opening.pages[:front_length]:
        writer.add_page(page, excluded_keys=["/Annots", _TAGS])
    for index, (name, source) in enumerate(track(reports, "Writing the PDF")):
        part = pages(f"#counter(page).update({starts[index]})\n{source()}{last_page}")
        for page in part.pages[:-1]:
            writer.add_page(page, excluded_keys=[_TAGS])
        writer.add_outline_item(title=name, page_number=starts[index] - 1)
        writer.reset_translation(part)
    _link_contents(opening, front_length, starts, writer)
    writer.add_metadata(opening.metadata or {})
    writer.root_object[NameObject("/Lang")] = TextStringObject("en")
    writer.write(buffer := io.BytesIO())
    return buffer.getvalue()


def _page_numbered(number: int) -> str:
    return f"\n#pagebreak(weak: true)\n#counter(page).update({number})\n"


def _link_contents(opening: Any, length: int, starts: Sequence[int], writer: PdfWriter) -> None:
    """The contents link to the stand-in pages. Make each link again, to the report itself."""
    stand_ins = [page.indirect_reference for page in opening.pages[length:-1]]
    named = opening.named_destinations
    for number, page in enumerate(opening.pages[:length]):
        for link in (each.get_object() for each in page.get("/Annots", ())):
            place = link.get("/Dest", [None])
            place = place.get_object() if hasattr(place, "get_object") else place
            target = named[place].raw_get("/Page") if isinstance(place, str) else place[0]
            if target in stand_ins:
                index = starts[stand_ins.index(target)] - 1
                writer.add_annotation(number, Link(rect=link["/Rect"], target_page_index=index))
