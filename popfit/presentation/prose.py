"""Finds the headings, paragraphs and lists in a writer's plain text."""

import re
from itertools import groupby

from popfit.presentation.document import Block, Heading, Item, Listing, Paragraph

# "# of hunters" is a number sign.
_MARKED_HEADING = re.compile(r"(#{1,6})\s+(?!of\b)(.+)")
_STARRED_HEADING = re.compile(r"\*\*([^*]*[^*.!\s])\*\*")
# No more than two digits, as a line may well open with a year.
_ITEM = re.compile(r"(?:[-*]\s+|[•◦▪\uf0b7]\s*|(\d{1,2}(?:\.\)?|\))|\(\d{1,2}\))\s+)(\S.*)")
_LETTERED_ITEM = re.compile(r"([a-z][.)]|\([a-z]\))\s+(\S.*)")
_NAME = re.compile(r"[^\W\d](?:[^\W\d]|[ &/'’-])+:?")
_MINOR_WORDS = {"a", "and", "by", "for", "in", "of", "on", "or", "the", "to"}
_MOST_WORDS_IN_A_HEADING = 6


def prose_blocks(text: str) -> list[Block]:
    """Each line is a heading, an item or a paragraph. When in doubt, it is a paragraph as typed."""
    lines = [line.rstrip() for line in text.splitlines() if line.strip()]
    parts: list[Heading | Item | Paragraph] = []
    margin = 0
    for line, following in zip(lines, [*lines[1:], ""], strict=False):
        words, indent = line.lstrip(), len(line) - len(line.lstrip())
        in_list = bool(parts) and isinstance(parts[-1], Item)
        margin = min(margin, indent) if in_list else indent
        if item := _ITEM.fullmatch(words):
            parts.append(Item(item[2], item[1] or "", is_nested=indent > margin))
        elif in_list and (item := _LETTERED_ITEM.fullmatch(words)):
            parts.append(Item(item[2], item[1], is_nested=True))
        else:
            parts.append(_heading(words, following.lstrip()) or Paragraph(words))
    blocks: list[Block] = []
    for is_list, group in groupby(parts, lambda part: isinstance(part, Item)):
        run = list(group)
        blocks += [part for part in run if not isinstance(part, Item)]
        if is_list:
            blocks.append(Listing([part for part in run if isinstance(part, Item)]))
    return blocks


def _heading(line: str, following: str) -> Heading | None:
    if marked := _MARKED_HEADING.fullmatch(line):
        return Heading(marked[2], is_minor=len(marked[1]) > 1)
    if starred := _STARRED_HEADING.fullmatch(line):
        return Heading(starred[1])
    opens_a_sentence = following and not following[0].islower() and re.search(r"\w[.:]", following)
    if _is_title(line) and (opens_a_sentence or _ITEM.fullmatch(following)):
        return Heading(line)
    return None


def _is_title(line: str) -> bool:
    """A few words with capitals, such as "Herd Unit Issues" or "WEATHER:"."""
    words = line.split()
    return (
        bool(_NAME.fullmatch(line))
        and len(words) <= _MOST_WORDS_IN_A_HEADING
        and line[0].isupper()
        and words[-1] not in _MINOR_WORDS
        and not any(word[0].islower() and word not in _MINOR_WORDS for word in words)
    )
