"""Marks the results of an earlier run, so that nobody takes them for tonight's."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path

from popfit.basics.files import SIDE_COPY, remove, write_atomically
from popfit.basics.notices import PopfitError
from popfit.basics.retrying import patiently, read_patiently
from popfit.jobs.safekeeping.saving import is_untouched

_STALE = ".STALE"
_WORKBOOKS = (".xlsx", ".xlsm")
_BANNER = (
    b'<p id="stale" role="alert" '
    b'style="padding:1em;background:#b03a2e;color:#fff;font-weight:bold">'
    b"STALE: this report is out of date. The roll-up tells of the latest run.</p>"
)


def mark_stale(files: Iterable[Path]) -> list[Path]:
    """A page gets a banner and keeps its name; anything else is renamed. Returns them as now."""
    marked = []
    for file in filter(Path.is_file, files):
        with suppress(OSError, PopfitError):  # It may be open; the roll-up still says stale.
            if file.suffix == ".html":
                _add_banner(file)
            elif not file.stem.endswith(_STALE) and not _is_side_copy(file):
                file = patiently(partial(file.replace, _free_name(file)))
        marked.append(file)
    return marked


def _is_side_copy(file: Path) -> bool:
    return file.stem.endswith(SIDE_COPY) and file.suffix.lower() in _WORKBOOKS


def _free_name(file: Path) -> Path:
    name = file.with_stem(file.stem + _STALE)
    return _free_name(name) if name.exists() else name


def _add_banner(page: Path) -> None:
    content = read_patiently(page)
    if _BANNER not in content:
        body = re.search(rb"<body[^>]*>", content)
        cut = body.end() if body else 0
        write_atomically(page, content[:cut] + _BANNER + content[cut:])


def remove_stale(files: Iterable[Path], fresh: Collection[Path]) -> None:
    """Only what a fresh file replaces, and nothing that somebody has saved since."""
    for file in files:
        successor = file.with_stem(re.sub(f"({re.escape(_STALE)})+$", "", file.stem))
        can_be_edited = file.suffix.lower() in (*_WORKBOOKS, ".docx")
        if file != successor and successor in fresh and (not can_be_edited or is_untouched(file)):
            remove(file)
