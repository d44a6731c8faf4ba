"""Marks the results of an earlier run, so that nobody takes them for tonight's."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from popfit.basics.files import SIDE_COPY, write_atomically
from popfit.basics.notices import PopfitError
from popfit.workbook.package import is_as_popfit_wrote_it

_STALE = ".STALE"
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
            elif not file.stem.endswith((_STALE, SIDE_COPY)):
                file = file.replace(_free_name(file))
        marked.append(file)
    return marked


def _free_name(file: Path) -> Path:
    name = file.with_stem(file.stem + _STALE)
    return _free_name(name) if name.exists() else name


def _add_banner(page: Path) -> None:
    content = page.read_bytes()
    if _BANNER not in content:
        body = re.search(rb"<body[^>]*>", content)
        cut = body.end() if body else 0
        write_atomically(page, content[:cut] + _BANNER + content[cut:])


def remove_stale(files: Iterable[Path]) -> None:
    """Once there are fresh results. A workbook that somebody has saved since stays."""
    for file in files:
        is_workbook = file.suffix.lower() in (".xlsx", ".xlsm")
        if file.stem.endswith(_STALE) and (not is_workbook or is_as_popfit_wrote_it(file)):
            with suppress(OSError):
                file.unlink()
