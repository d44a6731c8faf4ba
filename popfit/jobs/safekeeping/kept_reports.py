"""Moves aside a report that the new one must not replace: an earlier JCR, or a writer's work."""

import glob
import re
import time
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from popfit.basics.files import cannot_write
from popfit.basics.notices import Notice
from popfit.basics.retrying import once_closed, read_patiently
from popfit.basics.version import __version__
from popfit.herd.history import DAYS_A_JCR_STAYS_OPEN
from popfit.jobs.safekeeping.saving import is_untouched
from popfit.report.recognising import jcr_year, release


def keep_earlier(target: Path, year: int | None) -> Iterator[Notice]:
    """Clears the way for the report of `year`, and says what it moved."""
    try:
        # A batch renames the reports of a workbook that failed, and deletes them once it is mended.
        stale = re.compile(rf"{re.escape(target.stem)}(\.STALE)+")
        renamed = target.parent.glob(f"{glob.escape(target.stem)}.STALE*{target.suffix}")
        for old in [*sorted(file for file in renamed if stale.fullmatch(file.stem)), target]:
            if old.is_file() and (message := _keep(old, target, year)):
                yield Notice("report-kept", message)
    except OSError as error:
        raise cannot_write(target, error) from error


def _keep(old: Path, target: Path, new_year: int | None) -> str:
    content = read_patiently(old)
    year = jcr_year(content, target.suffix[1:], read_pages=new_year is not None)
    dated = target.with_stem(f"{target.stem}-{year}") if year else target
    # This year's may have been signed, if it is last winter's or an earlier release's.
    is_old = time.time() - old.stat().st_mtime > DAYS_A_JCR_STAYS_OPEN * 86_400
    if year and (
        year != new_year or is_old or release(content, target.suffix[1:]) not in (None, __version__)
    ):
        kept = dated if dated.is_file() and read_patiently(dated) == content else _free_name(dated)
        once_closed(old, lambda: old.replace(kept))
        return f"The {'earlier ' * (year == new_year)}report of {year} is kept as {kept.name}."
    if target.suffix == ".docx" and not is_untouched(old):
        kept = _free_name(dated.with_stem(f"{dated.stem}-edited"))
        once_closed(old, lambda: old.rename(kept))
        return (
            f"{old.name} is not as popfit wrote it, so it is kept as {kept.name}. "
            "The new report has none of its edits."
        )
    return ""


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in count(1))
    return next(name for name in names if not name.exists())
