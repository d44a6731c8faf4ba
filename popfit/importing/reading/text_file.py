"""Reads a CSV file as a sheet, whatever its encoding and separator."""

import codecs
import csv
import io
import re
from dataclasses import dataclass

from popfit.basics.notices import Findings, refusal
from popfit.xlsx.sheet import MOST_CELLS, Cell, Sheet

SEPARATORS = ",;\t|"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Decoding with surrogateescape turns each byte that isn't UTF-8 into one of these.
_STRAY = "[\udc80-\udcff]"
_ENCODING_ADVICE = "save it as CSV UTF-8, or name its encoding, such as --encoding cp1251"


@dataclass(frozen=True)
class TextSheet:
    """`widths` counts the fields of each row, and `broken_row` is where reading had to stop."""

    sheet: Sheet
    widths: dict[int, int]
    broken_row: int | None = None


def decoded(content: bytes, encoding: str | None, findings: Findings) -> str:
    encoding = _marked_encoding(content) or encoding
    if encoding is None:
        return _utf8_or_western(content, findings)
    try:
        return content.decode(encoding)
    except UnicodeError as error:
        message = f"The file is cut short, or is not {encoding} text: {_ENCODING_ADVICE}."
        raise refusal("encoding", message) from error


def _marked_encoding(content: bytes) -> str | None:
    marked = (name for mark, name in _MARKS.items() if content.startswith(mark))
    # Without a mark, UTF-16 shows itself by a zero beside nearly every letter.
    unmarked = (
        name
        for start, name in enumerate(("utf-16-be", "utf-16-le"))
        if content[start::2].count(0) > 0.4 * len(content) > 4 * content[1 - start :: 2].count(0)
    )
    return next(marked, None) or next(unmarked, None)


def _utf8_or_western(content: bytes, findings: Findings) -> str:
    text = content.decode("utf-8", "surrogateescape")
    strays = list(re.finditer(rf"[^\s{SEPARATORS}]{{0,20}}{_STRAY}[^\s{SEPARATORS}]{{0,20}}", text))
    if not strays:
        return text
    # Western accents stand among plain letters. A run of them is some other script.
    foreign = next((word for word in strays if re.search(r"[^\x00-\x7f]{3}", word[0])), None)
    word = foreign or strays[0]
    line = len(text[: word.end()].splitlines())
    if foreign:
        message = f"Line {line} is neither UTF-8 nor Western European text: {_ENCODING_ADVICE}."
        raise refusal("encoding", message)
    findings.warn(
        "encoding",
        f"The file is not UTF-8, so it is read as Western European (cp1252): line {line} has "
        f"'{_western(word[0])}'. If that is misspelt, {_ENCODING_ADVICE}.",
    )
    return _western(text)


def _western(text: str) -> str:
    return re.sub(
        _STRAY, lambda m: m[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"), text
    )


def split(text: str, separator: str, name: str) -> TextSheet:
    """Rows are numbered as a spreadsheet would show them."""
    text = text.translate(dict.fromkeys(map(ord, "\ufeff\0\x1a")))
    # Strict, because a quote that is never closed would swallow the rows below it.
    records = csv.reader(
        io.StringIO(re.sub(rf'" +(?=[{separator}\r\n])', '"', text), newline=""),
        delimiter=separator,
        skipinitialspace=True,
        strict=True,
    )
    cells: dict[tuple[int, int], Cell] = {}
    widths: dict[int, int] = {}
    try:
        for row, fields in enumerate(records, 1):
            widths[row] = len(fields)
            for column, field in enumerate(fields, 1):
                if field.strip():
                    cells[row, column] = Cell(name, row, column, _without_wrapper(field))
            if len(cells) > MOST_CELLS:
                message = f"The table has over {MOST_CELLS:,} filled cells. Export it in parts."
                raise refusal("too-large", message)
    except csv.Error:
        return TextSheet(Sheet(name, cells), widths, len(widths) + 1)
    return TextSheet(Sheet(name, cells), widths)


def _without_wrapper(field: str) -> str:
    """Databases write ="007" to keep Excel from dropping the zeros."""
    wrapped = re.fullmatch(r'="([^"]*)"', field)
    return wrapped[1] if wrapped else field
