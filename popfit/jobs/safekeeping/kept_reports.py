"""Decides what becomes of the reports that are in a folder when a new one is written there.

One that may have been signed or changed is kept under another name. One that popfit could make
again is replaced or, if nothing replaces it and it disagrees with the new one, marked as stale.
"""

import datetime
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from popfit.basics.files import SIDE_COPY, cannot_write, is_read_only, tag
from popfit.basics.notices import Notice, PopfitError
from popfit.basics.options import REPORT_FORMATS
from popfit.basics.retrying import once_closed
from popfit.basics.version import __version__
from popfit.herd.history import DAYS_A_JCR_STAYS_OPEN
from popfit.jobs.safekeeping.backups import free_name
from popfit.jobs.safekeeping.saving import WORKBOOKS, files_in
from popfit.jobs.safekeeping.side_copies import home_of
from popfit.jobs.safekeeping.stale import (
    mark_one_stale,
    rewrite_keeping_date,
    stale_versions,
    without_mark,
)
from popfit.report.recognising import SavedReport, Seal

# The name of a report that was kept, or marked as stale.
_SET_ASIDE = re.compile(r".*((-\d{4}|-edited|-earlier)(-\d+)?|\.STALE)")


def keep_earlier(target: Path, year: int | None) -> Iterator[Notice]:
    """Clears the way for the report of `year`, and says what it moved."""
    try:
        for old in filter(Path.is_file, [*stale_versions(target), target]):
            if notice := _keep(old, SavedReport.open(old), year):
                yield notice
    except OSError as error:
        raise cannot_write(target, error) from error


def _keep(old: Path, report: SavedReport, new_year: int | None) -> Notice | None:
    """Renames the report if it must not be replaced."""
    year, stem = report.jcr_year(read_pages=new_year is not None), without_mark(old).stem
    is_edited = report.is_edited
    if year and (year != new_year or (not is_edited and _may_be_signed(old, report))):
        name = f"{stem}-{year}"
        what = f"The earlier report of {year}" if year == new_year else f"The report of {year}"
    elif is_edited:
        name = f"{stem}-{year}-edited" if year else f"{stem}-edited"
        what = f"{old.name} is not as popfit wrote it, so it"
    elif report.release and not report.is_untouched:
        name, what = f"{stem}-earlier", "The earlier report"
    else:
        return None
    kept = free_name(old.with_stem(name), report.content)
    once_closed(old, lambda: old.replace(kept))
    if report.has_banner:
        with suppress(PopfitError):  # A read-only page has to keep it.
            rewrite_keeping_date(kept, report.content)
    edits = " The new report has none of its edits." if is_edited else ""
    is_routine = bool(year) and year != new_year and not is_edited
    return Notice("report-kept", f"{what} is kept as {kept.name}.{edits}", is_remark=is_routine)


def _may_be_signed(path: Path, report: SavedReport) -> bool:
    """Whether it is last winter's or another release's, or can't be shown to be untouched."""
    # Copying a folder can reset a file's date, but not its seal's.
    dates = [datetime.date.fromtimestamp(path.stat().st_mtime)]
    if seal := report.seal:
        dates.append(seal.date)
    return (
        (datetime.date.today() - min(dates)).days > DAYS_A_JCR_STAYS_OPEN
        or report.release not in (None, __version__)
        or not report.is_untouched
    )


def mark_disagreeing(
    fresh: Collection[Path], seal: Seal, year: int | None, workbooks: Collection[Path]
) -> Iterator[Notice]:
    """Deals with the reports beside the `fresh` ones that tell of the same herd from other inputs.

    `workbooks` are those that the fresh reports were made from.
    """
    for old, is_namesake in _neighbours(fresh, workbooks):
        try:
            report = SavedReport.open(old)
        except OSError:
            continue
        if report.has_banner or report.code == seal.code:
            continue
        if is_namesake:
            disagrees = bool(report.release or report.code or report.jcr_year(read_pages=True))
        else:
            # A report that somebody has given a name of their own is theirs.
            theirs = report.seal
            disagrees = bool(theirs and theirs.name == tag(old.stem) and theirs.contradicts(seal))
        if disagrees:
            yield _set_aside(old, report, year)


def _set_aside(old: Path, report: SavedReport, year: int | None) -> Notice:
    with suppress(OSError, PopfitError):
        if not is_read_only(old):
            if notice := _keep(old, report, year):
                return notice
            marked = mark_one_stale(old)
            how = "has a STALE banner" if marked == old else f"is named {marked.name}"
            return Notice("report-stale", f"{old.name} is from an earlier run, so it now {how}.")
    return Notice(
        "report-stale",
        f"{old.name} is from an earlier run, and may disagree with this one. It is open or "
        "read-only, so it could not be marked as stale. Rename or delete it.",
    )


def _neighbours(
    fresh: Collection[Path], workbooks: Collection[Path]
) -> Iterator[tuple[Path, bool]]:
    """The other reports in the folder, but for those of other workbooks.

    With each, whether it has the fresh reports' name, or that of their side copy or original.
    """
    first = next(iter(fresh))
    namesakes = {first.stem}
    if len(workbooks) == 1 and (only := next(iter(workbooks))).stem == first.stem:
        namesakes |= _overtaken_stems(only)
    others = {
        name
        for folder in {path.parent for path in workbooks}
        for file in files_in(folder)
        if file.suffix.lower() in WORKBOOKS
        for name in (file.stem, file.name)
    } - {path.stem for path in workbooks}
    for file in files_in(first.parent):
        if file.suffix[1:] in REPORT_FORMATS and file not in fresh:
            if file.stem in namesakes:
                yield file, True
            elif file.stem not in others and not _SET_ASIDE.fullmatch(file.stem):
                yield file, False


def _overtaken_stems(workbook: Path) -> set[str]:
    """The names of its originals, and of its side copy unless somebody works in that."""
    stems, stem = set(), workbook.stem
    while stem.endswith(SIDE_COPY):
        stems.add(stem := stem.removesuffix(SIDE_COPY))
    if home_of(workbook).path == workbook:
        stems.add(workbook.stem + SIDE_COPY)
    return stems
