"""Turns any text into file names that Windows takes and that a batch will run."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import count

from popfit.basics.files import SIDE_COPY

# Short enough to leave room for the folder, a backup's date and a report's year.
_MOST_LETTERS, _MOST_BYTES = 60, 150
_DEVICE = re.compile(r"^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³])(?= *(\.|$))", re.I)


def folded(name: str) -> str:
    """Equal for names that are one file on Windows or macOS."""
    return unicodedata.normalize("NFC", name).upper().casefold()


def distinct_stems(texts: Sequence[str]) -> list[str]:
    """A text that is a good name as it stands keeps it, and those that collide are numbered."""
    stems = list(map(_safe, texts))
    wanted = set(map(folded, stems))
    taken: set[str] = set()
    for index in sorted(range(len(stems)), key=lambda i: stems[i] != texts[i]):
        if folded(stems[index]) in taken:
            numbered = (f"{stems[index]} ({number})" for number in count(2))
            stems[index] = next(s for s in numbered if folded(s) not in wanted | taken)
        taken.add(folded(stems[index]))
    return stems


def _safe(text: str) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    text = " ".join(re.sub(r'[<>"?*]', " ", re.sub(r"[/\\:|]", "-", text)).split())
    text = text.lstrip(".~- ")[:_MOST_LETTERS].encode()[:_MOST_BYTES].decode(errors="ignore")
    text = re.sub(re.escape(SIDE_COPY), " popfit", text.rstrip(". "), flags=re.I)
    return _DEVICE.sub(r"\1 herd", text) or "herd"
