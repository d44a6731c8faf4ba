"""The build's choice and check of Python. check_zip.py tests the zip itself."""

import hashlib
import io
import runpy
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

PACKAGING = Path(__file__).parents[2] / "packaging"
embedded = SimpleNamespace(**runpy.run_path(str(PACKAGING / "embedded_python.py")))
X64, ARM = b"MZ PE\0\0\x64\x86", b"MZ PE\0\0\x64\xaa"


def archive(program=X64, folder=""):
    """Its content and hash."""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as zipped:
        zipped.writestr(f"{folder}python.exe", program)
        zipped.writestr(f"{folder}python313._pth", "")
    return buffer.getvalue(), hashlib.sha256(buffer.getvalue()).hexdigest()


@pytest.mark.parametrize("folder", ["", "cp313/"])
def test_an_offices_archive_is_taken_with_its_hash(tmp_path, folder):
    content, sha256 = archive(folder=folder)
    assert embedded.unpack(content, sha256.upper(), tmp_path / "python") == "3.13"
    assert (tmp_path / "python" / "python.exe").read_bytes() == X64


@pytest.mark.parametrize("sha256", [None, "0" * 64])
def test_an_archive_with_another_hash_is_refused(tmp_path, sha256):
    with pytest.raises(embedded.BuildError, match="--python-sha256"):
        embedded.unpack(archive()[0], sha256, tmp_path / "python")
    assert not list(tmp_path.iterdir())


def test_an_archive_for_another_processor_is_refused(tmp_path):
    with pytest.raises(embedded.BuildError, match="64-bit"):
        embedded.unpack(*archive(ARM), tmp_path / "python")


def test_only_the_same_version_of_python_may_compile():
    assert embedded.find_python(f"3.{sys.version_info.minor}") == sys.executable
    assert embedded.find_python("3.1") is None
