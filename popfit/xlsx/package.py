"""An .xlsx file as a zip of XML parts. Parts that popfit doesn't change are copied as they are."""

import io
import posixpath
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from lxml import etree

from popfit.basics.files import too_long
from popfit.basics.notices import PopfitError, refusal
from popfit.basics.retrying import read_patiently

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
CONTENT_TYPES = "[Content_Types].xml"

MEGABYTE = 1_000_000
MOST_CONTENT = 50 * MEGABYTE
# Rows that are formatted but empty don't count as content, up to this size.
MOST_UNPACKED = 1000 * MEGABYTE
_MOST_PARTS = 10_000
MOST_TREE = 15 * MEGABYTE
_CHUNK = 1 << 18
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError)
_SAVE_AS = "Open it in Excel and use Save As, Excel Workbook (.xlsx)."

Element = Any


def damaged(detail: str) -> PopfitError:
    return refusal(
        "damaged",
        f"The file is damaged ({detail}). Use a backup, or let Excel repair it and save it again.",
    )


def oversized(detail: str) -> PopfitError:
    return refusal(
        "too-large", f"The file is too large ({detail}). Copy the input tab into a new workbook."
    )


@dataclass(frozen=True)
class Relation:
    id: str
    kind: str
    part: str


def relations_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _part_name(stored: str) -> str:
    """Some zip programs store Windows paths."""
    return re.sub(r"^\.?/", "", stored.replace("\\", "/"))


def serialise(root: Element) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


class Package:
    """Edits are kept beside the original bytes until `to_bytes`."""

    def __init__(self, content: bytes) -> None:
        self.content = content
        self._edits: dict[str, bytes | None] = {}
        self._slimmed: dict[str, bytes] = {}
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except _ZIP_ERRORS as error:
            raise damaged("it is cut short or not a whole zip archive") from error
        self._entries = {_part_name(entry.filename): entry for entry in self._zip.infolist()}
        self._spellings = {name.lower(): name for name in self._entries}

    @classmethod
    def open(cls, path: Path) -> "Package":
        package = cls(_workbook_bytes(path))
        package._inspect()
        return package

    def __contains__(self, part: str) -> bool:
        return self._edits[part] is not None if part in self._edits else part in self._entries

    @property
    def is_sealed(self) -> bool:
        """Whether popfit was the last to save it, by the checksum that `to_bytes` leaves."""
        return self._zip.comment == _seal(self._zip)

    def was_removed(self, part: str) -> bool:
        return part in self._edits and part not in self

    @property
    def parts(self) -> list[str]:
        return [part for part in {**self._entries, **self._edits} if part in self]

    def size(self, part: str) -> int:
        edited = self._edits.get(part)
        return self._entries[part].file_size if edited is None else len(edited)

    def read(self, part: str) -> bytes:
        if part not in self:
            raise damaged(f"{part} is missing")
        return self._edits.get(part) or self._zip.read(self._entries[part])

    def read_content(self, part: str) -> bytes:
        """The part without its long runs of empty rows."""
        is_slimmed = part in self._slimmed and part not in self._edits
        return self._slimmed[part] if is_slimmed else self.read(part)

    def write(self, part: str, content: bytes | None) -> None:
        """None removes the part."""
        self._edits[part] = content

    def tree(self, part: str) -> Element:
        if part in self and self.size(part) > MOST_TREE:
            raise oversized(f"{part} is over {MOST_TREE // MEGABYTE} MB")
        try:
            return etree.fromstring(self._plain_xml(part), etree.XMLParser(resolve_entities=False))
        except etree.XMLSyntaxError as error:
            raise damaged(f"{part} is not valid XML") from error

    def stream(self, part: str, *tags: str) -> Iterator[Element]:
        """Each element with one of these tags, discarded after use to keep memory flat."""
        source = io.BytesIO(self._plain_xml(part))
        wanted = [f"{{{MAIN}}}{tag}" for tag in tags]
        try:
            for _, element in etree.iterparse(source, tag=wanted, resolve_entities=False):
                yield element
                element.clear()
                while element.getprevious() is not None:
                    del element.getparent()[0]
        except etree.XMLSyntaxError as error:
            raise damaged(f"{part} is not valid XML") from error

    def relations(self, part: str) -> list[Relation]:
        """What `part` refers to inside the package; "" stands for the package itself."""
        if relations_part(part) not in self:
            return []
        found = []
        for item in self.tree(relations_part(part)).iterchildren("{*}Relationship"):
            if item.get("TargetMode") != "External":
                given = item.get("Target", "").replace("\\", "/")
                path = posixpath.join("/" + posixpath.dirname(part), given)
                target = posixpath.normpath(path).lstrip("/")
                if target not in self:
                    target = self._spellings.get(unquote(target).lower(), target)
                found.append(Relation(item.get("Id"), item.get("Type", "").split("/")[-1], target))
        return found

    def related(self, part: str, kind: str) -> str | None:
        return next((item.part for item in self.relations(part) if item.kind == kind), None)

    def to_bytes(self) -> bytes:
        """The zip's comment gets a checksum of its parts, for `is_as_popfit_wrote_it`."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            for part in self.parts:
                with archive.open(part, "w") as target:
                    if part in self._slimmed and part not in self._edits:
                        with self._zip.open(self._entries[part]) as source:
                            shutil.copyfileobj(source, target, _CHUNK)
                    else:
                        target.write(self.read(part))
            archive.comment = _seal(archive)
        return buffer.getvalue()

    def _plain_xml(self, part: str) -> bytes:
        content = self.read_content(part)
        if b"<!DOCTYPE" in content[:4096].replace(b"\0", b""):
            raise damaged(f"{part} declares XML entities, which Excel never writes")
        return content

    def _inspect(self) -> None:
        """Unpack everything once, in pieces, so that damage and excess show before any work."""
        entries = self._entries.values()
        sheets = [e for e in entries if "worksheets" in e.filename and e.file_size > 4 * _CHUNK]
        unpacked = sum(entry.file_size for entry in entries)
        content = unpacked - sum(entry.file_size for entry in sheets)
        too_much = oversized(f"more than {MOST_CONTENT // MEGABYTE} MB of content when unpacked")
        if len(entries) > _MOST_PARTS or unpacked > MOST_UNPACKED or content > MOST_CONTENT:
            raise too_much
        if any(entry.flag_bits & 1 for entry in entries):
            raise refusal("encrypted", "The file is a password-protected zip. Unpack it first.")
        try:
            for entry in entries:
                if entry in sheets:
                    slim = self._without_empty_rows(entry, MOST_CONTENT - content)
                    if slim is None:
                        raise too_much
                    self._slimmed[_part_name(entry.filename)] = slim
                    content += len(slim)
                else:
                    self._zip.read(entry)
        except _ZIP_ERRORS as error:
            raise damaged("part of it can't be unpacked") from error

    def _without_empty_rows(self, entry: zipfile.ZipInfo, allowed: int) -> bytes | None:
        kept, pending = bytearray(), b""
        with self._zip.open(entry) as source:
            while chunk := source.read(_CHUNK):
                pending += chunk
                cut = pending.rfind(b"<row r=")
                rows, pending = (pending[:cut], pending[cut:]) if cut > 0 else (pending, b"")
                whole_rows = cut > 0 and rows.startswith(b"<row r=")
                if not whole_rows or any(mark in rows for mark in (b"v>", b"<f", b"is>", b"Data")):
                    kept += rows
                if len(kept) > allowed:
                    return None
        return bytes(kept + pending)


def _seal(archive: zipfile.ZipFile) -> bytes:
    checksums = " ".join(str(entry.CRC) for entry in archive.infolist())
    return b"popfit %08x" % zlib.crc32(checksums.encode())


def is_as_popfit_wrote_it(path: Path) -> bool:
    """False once any other program has saved the file."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment == _seal(archive)
    except _ZIP_ERRORS:
        return False


def _workbook_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise refusal("not-a-file", "This is a folder. To run all of it, use popfit batch.")
        content = read_patiently(path, MOST_CONTENT + 1)
    except OSError as error:
        if reason := too_long(path, error):
            raise refusal("cannot-read", f"The file can't be opened: {reason}.") from error
        if isinstance(error, FileNotFoundError):
            message = "There is no such file. Check the name and folder."
            raise refusal("not-found", message) from error
        message = f"The file can't be opened ({error.strerror}). If it is open in Excel, close it."
        raise refusal("cannot-read", message) from error
    if len(content) > MOST_CONTENT:
        raise oversized(f"over {MOST_CONTENT // MEGABYTE} MB")
    if content.startswith(_OLE_SIGNATURE):
        if "EncryptedPackage".encode("utf-16-le") in content:
            message = "The workbook is encrypted. In Excel, remove its password and save it again."
            raise refusal("encrypted", message)
        message = f"This is an old-style .xls workbook, or an encrypted one. {_SAVE_AS}"
        raise refusal("old-format", message)
    if not content:
        raise damaged("it is empty")
    if not content.startswith(b"PK"):
        raise not_a_workbook("it may be a CSV, text or other file that was renamed")
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        raise not_a_workbook("its name doesn't end in .xlsx or .xlsm")
    return content


def not_a_workbook(detail: str) -> PopfitError:
    return refusal("not-a-workbook", f"This is not an Excel workbook ({detail}). {_SAVE_AS}")
