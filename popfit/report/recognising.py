"""Tells which JCR year a saved report is of."""

import io
import re
import zipfile
from contextlib import suppress

_STAMP = rb"popfit JCR of (\d{4})"
# For reports without the stamp: those of popfit 0.1.0, and of templates copied from it.
_TITLE = r"(\d{4}) - JCR Evaluation Form"


def stamp(year: int | None) -> str:
    """For a report's metadata."""
    return f"popfit JCR of {year}" if year else ""


def jcr_year(content: bytes, ending: str, read_pages: bool) -> int | None:
    """Of reports bound together, the latest. Reading a PDF's pages is the slow last resort."""
    # Whatever is wrong with a damaged file, it has no year.
    with suppress(Exception):
        if ending == "docx":
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                content = archive.read("docProps/core.xml")
        years = re.findall(_STAMP, content) or re.findall(f">{_TITLE}[<:]".encode(), content)
        if years:
            return max(map(int, years))
        if ending == "pdf" and read_pages:
            from pypdf import PdfReader

            for page in PdfReader(io.BytesIO(content)).pages if b"%%EOF" in content else ():
                if title := re.search(_TITLE, " ".join(page.extract_text().split())):
                    return int(title[1])
    return None
