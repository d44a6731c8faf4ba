"""Finds the headings, paragraphs, lists and tables in a writer's plain text."""

import re
from itertools import count, groupby

from popfit.presentation.document import Block, Heading, Item, Listing, Paragraph
from popfit.presentation.writers_tables import cells_of, in_parts, writers_table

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
    """Two or more rows together are a table. The lines between the tables are prose."""
    blocks: list[Block] = []
    prose: list[str] = []
    keys = (f"narrative-{number}" for number in count(1))
    for is_table, group in groupby(text.splitlines(), _is_row):
        lines = [line.rstrip() for line in group if line.strip()]
        if is_table and len(lines) > 1:
            blocks += _prose(prose, is_before_table=True)
            blocks += in_parts(writers_table(next(keys), lines))
            prose = []
        else:
            prose += lines
    return blocks + _prose(prose, is_before_table=False)


def _is_row(line: str) -> bool:
    """Word puts a tab after the number or bullet of a list, too."""
    cells, words = cells_of(line), line.strip()
    is_item = len(list(filter(None, cells))) == 2 and (
        _ITEM.fullmatch(words) or _LETTERED_ITEM.fullmatch(words)
    )
    return len(cells) > 1 and not is_item


def _prose(lines: list[str], is_before_table: bool) -> list[Block]:
    """Each line is a heading, an item or a paragraph. When in doubt, it is a paragraph as typed."""
    parts: list[Heading | Item | Paragraph] = []
    margin = 0
    for line, following in zip(lines, [*lines[1:], None], strict=False):
        words, indent = line.lstrip(), len(line) - len(line.lstrip())
        in_list = bool(parts) and isinstance(parts[-1], Item)
        margin = min(margin, indent) if in_list else indent
        if item := _ITEM.fullmatch(words):
            parts.append(Item(item[2], item[1] or "", is_nested=indent > margin))
        elif in_list and (item := _LETTERED_ITEM.fullmatch(words)):
            parts.append(Item(item[2], item[1], is_nested=True))
        else:
            has_body = is_before_table if following is None else _could_be_body(following.lstrip())
            parts.append(_heading(words, has_body) or Paragraph(words))
    blocks: list[Block] = []
    for is_list, group in groupby(parts, lambda part: isinstance(part, Item)):
        run = list(group)
        blocks += [part for part in run if not isinstance(part, Item)]
        if is_list:
            blocks.append(Listing([part for part in run if isinstance(part, Item)]))
    return blocks


def _heading(line: str, has_body: bool) -> Heading | None:
    if marked := _MARKED_HEADING.fullmatch(line):
        return Heading(marked[2], is_minor=len(marked[1]) > 1)
    if starred := _STARRED_HEADING.fullmatch(line):
        return Heading(starred[1])
    return Heading(line) if has_body and _is_title(line) else None


def _could_be_body(line: str) -> bool:
    opens_a_sentence = not line[0].islower() and re.search(r"[\w%)}”\"][.:]", line)
    return bool(opens_a_sentence or _ITEM.fullmatch(line))


def _is_title(line: str) -> bool:
    """A few words with capitals, such as "Herd Unit Issues", "2025 Seasons" or "WEATHER:"."""
    line = re.sub(r"^\d{4} ", "", line)
    words = line.split()
    return (
        bool(_NAME.fullmatch(line))
        and len(words) <= _MOST_WORDS_IN_A_HEADING
        and line[0].isupper()
        and words[-1] not in _MINOR_WORDS
        and not any(word[0].islower() and word not in _MINOR_WORDS for word in words)
    )
