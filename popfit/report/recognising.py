"""Tells which JCR year a saved report is of, and which release made it."""

import io
import re
import zipfile
from contextlib import suppress

_STAMP = rb"popfit JCR of (\d{4})"
# For reports without the stamp: those of popfit 0.1.0, and of templates copied from it.
_TITLE = r"(\d{4}) - JCR Evaluation Form"


def stamp(year: int | None, code: str = "") -> str:
    """For a report's metadata. `code` stands for the inputs that it was made from."""
    title = f"popfit JCR of {year}" if year else "popfit report"
    return f"{title} from inputs {code}" if code else title


def _with_metadata(content: bytes, ending: str) -> bytes:
    if ending != "docx":
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return archive.read("docProps/core.xml")


def release(content: bytes, ending: str) -> str | None:
    with suppress(Exception):
        if found := re.search(rb"popfit (\d+\.\d+\.\d+)", _with_metadata(content, ending)):
            return found[1].decode()
    return None


def jcr_year(content: bytes, ending: str, read_pages: bool) -> int | None:
    """Of reports bound together, the latest. Reading a PDF's pages is the slow last resort."""
    # Whatever is wrong with a damaged file, it has no year.
    with suppress(Exception):
        content = _with_metadata(content, ending)
        years = re.findall(_STAMP, content) or re.findall(f">{_TITLE}[<:]".encode(), content)
        if years:
            return max(map(int, years))
        if ending == "pdf" and read_pages:
            from pypdf import PdfReader

            for page in PdfReader(io.BytesIO(content)).pages if b"%%EOF" in content else ():
                if title := re.search(_TITLE, " ".join(page.extract_text().split())):
                    return int(title[1])
    return None
