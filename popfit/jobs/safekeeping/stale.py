"""Marks the results of an earlier run, so that nobody takes them for the latest."""

import glob
import os
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from popfit.basics.files import SIDE_COPY, remove, write_atomically
from popfit.basics.notices import PopfitError
from popfit.basics.retrying import once_closed
from popfit.jobs.safekeeping.saving import WORKBOOKS, is_disposable
from popfit.report.recognising import SavedReport, with_banner

STALE = ".STALE"


def mark_stale(files: Iterable[Path]) -> list[Path]:
    """Returns the files under their new names."""
    marked = []
    for file in filter(Path.is_file, files):
        with suppress(OSError, PopfitError):  # It may be open; the roll-up still says stale.
            file = mark_one_stale(file)
        marked.append(file)
    return marked


def mark_one_stale(file: Path) -> Path:
    """A page gets a banner and keeps its name, unless somebody edited it. The rest are renamed."""
    is_side_copy = file.stem.endswith(SIDE_COPY) and file.suffix.lower() in WORKBOOKS
    if is_side_copy or file.stem.endswith(STALE):
        return file
    if file.suffix == ".html" and not (page := SavedReport.open(file)).is_edited:
        if not page.has_banner:
            rewrite_keeping_date(file, with_banner(page.content))
        return file
    name = file
    while name.exists():
        name = name.with_stem(name.stem + STALE)
    return once_closed(file, lambda: file.replace(name))


def rewrite_keeping_date(file: Path, content: bytes) -> None:
    """A report's age is what says that it may have been signed."""
    before = file.stat()
    write_atomically(file, content)
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


def without_mark(file: Path) -> Path:
    return file.with_stem(re.sub(f"(?<=.)({re.escape(STALE)})+$", "", file.stem))


def stale_versions(file: Path) -> list[Path]:
    """The earlier files of this name that were renamed as stale."""
    found = file.parent.glob(f"{glob.escape(file.stem)}{STALE}*{file.suffix}")
    return sorted(each for each in found if without_mark(each) == file)


def remove_stale(files: Iterable[Path], fresh: Collection[Path]) -> None:
    """Only what a fresh file replaces, and nothing that somebody may have changed."""
    for file in files:
        with suppress(OSError):
            if file not in fresh and without_mark(file) in fresh and is_disposable(file):
                remove(file)
