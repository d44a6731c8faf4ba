"""Chooses column widths and a type size at which a table fits the page."""

from dataclasses import dataclass

from popfit.presentation.document import Column, Table

_PAGE_POINTS, _LETTER_EMS, _PADDING_LETTERS = 522, 0.66, 1.3
_LARGEST_TYPE, _SMALLEST_TO_AVOID_WRAPPING, _LONGEST_UNBROKEN = 8.5, 7, 18


@dataclass(frozen=True)
class TableFit:
    shares: list[float]
    points: float


def fit_table(table: Table, page_points: float = _PAGE_POINTS) -> TableFit:
    texts = table.texts
    least = [_least(column, cells) for column, cells in zip(table.columns, texts, strict=True)]
    first = 0
    for group, count in table.groups:
        short = _longest_word(group) * 1.05 + _PADDING_LETTERS - sum(least[first : first + count])
        least[first : first + count] = [
            w + max(short, 0) / count for w in least[first : first + count]
        ]
        first += count
    # What each column lacks for its cells to stay on one line.
    lacking = [
        max(max(map(len, cells), default=0) - width + _PADDING_LETTERS, 0)
        for cells, width in zip(texts, least, strict=True)
    ]

    def points_for(letters: float) -> float:
        return page_points / (_LETTER_EMS * letters)

    unwrapped = max(points_for(sum(least) + sum(lacking)), _SMALLEST_TO_AVOID_WRAPPING)
    points = min(_LARGEST_TYPE, unwrapped, points_for(sum(least)))
    if table.has_prose:
        points = min(_LARGEST_TYPE - 1, points_for(sum(least) + 10))
    spare = page_points / (_LETTER_EMS * points) - sum(least)
    # Spare room goes first to text that would otherwise wrap.
    left_over = (spare - sum(lacking)) / len(least)
    wants = [lack + left_over if left_over > 0 else lack**0.8 + 0.1 for lack in lacking]
    shares = [width + spare * want / sum(wants) for width, want in zip(least, wants, strict=True)]
    return TableFit([round(share, 2) for share in shares], round(points, 2))


def _longest_word(*texts: str) -> int:
    return min(
        max((len(word) for text in texts for word in text.split()), default=1), _LONGEST_UNBROKEN
    )


def _least(column: Column, cells: list[str]) -> float:
    # Bold digits and capitals are wider than the rest.
    content = _longest_word(*cells) * 1.08
    return max(content, _longest_word(column.heading) + 0.4, 2) + _PADDING_LETTERS + column.is_text
