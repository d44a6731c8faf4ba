"""Files that are no workbook are refused in a process with little memory and time."""

import subprocess
import sys
import zipfile

import pytest

from tests.support.workbooks import plain_book, repacked, saved

OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)
SHEET = "xl/worksheets/sheet1.xml"
ENTITIES = (
    b'<?xml version="1.0"?><!DOCTYPE w [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;">]><w>&b;</w>'
)


def inflated(path):
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/media/big.bin", "w") as part,
    ):
        for _ in range(300):
            part.write(bytes(1_000_000))


def long_history(path):
    rows = [["Species", "Deer"], ["Year", "Fawns", "Bucks", "Does", "Buck harvest", "Doe harvest"]]
    saved(plain_book(rows + [[year, 60, 30, 100, 20, 10] for year in range(1700, 2020)]), path)


SPOILED = {
    "cut short": (lambda path: path.write_bytes(path.read_bytes()[:5000]), "damaged"),
    "empty": (lambda path: path.write_bytes(b""), "damaged"),
    "broken XML": (lambda path: repacked(path, {SHEET: lambda xml: xml[:-400]}), "damaged"),
    "entities": (lambda path: repacked(path, {SHEET: ENTITIES}), "damaged"),
    "renamed CSV": (lambda path: path.write_bytes(b"year,juv\n1993,114\n"), "renamed"),
    "old format": (lambda path: path.write_bytes(OLE), ".xls"),
    "encrypted": (
        lambda path: path.write_bytes(OLE + "EncryptedPackage".encode("utf-16-le")),
        "password",
    ),
    "oversized": (inflated, "too large"),
    "too many years": (long_history, "at most 300"),
    "newer format": (
        lambda path: repacked(
            path, {"xl/workbook.xml": lambda xml: xml.replace(b'hidden="1">1<', b'hidden="1">2<')}
        ),
        "Upgrade popfit",
    ),
}


def cap_memory():
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


@pytest.mark.parametrize("kind", SPOILED)
def test_refused_clearly_under_a_cap(sample, kind):
    path, (spoil, words) = sample(), SPOILED[kind]
    spoil(path)
    before = path.read_bytes()
    ran = subprocess.run(
        [sys.executable, "-m", "popfit", "run", path],
        capture_output=True,
        text=True,
        timeout=60,
        preexec_fn=cap_memory if sys.platform == "linux" else None,
    )
    assert (ran.returncode, words in ran.stderr, "Traceback" in ran.stderr) == (1, True, False)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])
