"""Finds a herd's home: the original workbook, until somebody works in its side copy."""

from dataclasses import dataclass
from pathlib import Path

from popfit.basics.files import side_copies
from popfit.basics.notices import Notice, PopfitError
from popfit.jobs.safekeeping.backups import has_backups
from popfit.workbook.origin import fingerprint, has_fingerprint, origin_of, typed_numbers
from popfit.xlsx.book import Book
from popfit.xlsx.package import is_as_popfit_wrote_it

NEWER_COPY, BOTH_CHANGED = "newer-copy", "both-changed"


@dataclass(frozen=True)
class Home:
    """`rival` is an earlier workbook that has changed too since it was copied."""

    path: Path
    rival: Path | None = None

    @property
    def conflict(self) -> Notice | None:
        if not self.rival:
            return None
        return Notice(
            BOTH_CHANGED,
            f"Both {self.rival.name} and its copy {self.path.name} have changed. Type what the "
            f"copy lacks into it, then move {self.rival.name} out of the folder.",
        )

    def overtakes(self, original: Path) -> Notice:
        return Notice(
            NEWER_COPY,
            f"{self.path.name} has work that {original.name} lacks, so these results may be out "
            f"of date. Run {self.path.name}, or rename it to start again from {original.name}.",
        )


def home_of(original: Path) -> Home:
    home, source = Home(original), original
    for copy in side_copies(original):
        is_worked_in, source_changed = _changes(source, copy)
        if is_worked_in:
            home = Home(copy, source if source_changed else home.rival)
        source = copy
    return home


def _changes(original: Path, copy: Path) -> tuple[bool, bool]:
    """Whether the copy has changed since it was made, and if so, whether the original has too."""
    try:
        ours = Book.open(copy)
        origin = origin_of(ours)
        if origin and (is_as_popfit_wrote_it(copy) or has_fingerprint(ours, origin.copy)):
            return False, False
    except PopfitError:
        return True, False  # Such as one given a password: somebody's work may be in it.
    try:
        theirs = Book.open(original)
        if origin:
            return True, not has_fingerprint(theirs, origin.original)
        return _changes_without_record(original, copy, theirs, ours)
    except PopfitError:
        return True, True


def _changes_without_record(
    original: Path, copy: Path, theirs: Book, ours: Book
) -> tuple[bool, bool]:
    """For a copy that doesn't say how it began: a guess that errs towards keeping the copy."""
    if fingerprint(theirs) == fingerprint(ours):
        return False, False
    old, new = (typed_numbers(book, len(theirs.sheet_names)) for book in (theirs, ours))
    is_later = copy.stat().st_mtime > original.stat().st_mtime
    was_saved = not is_as_popfit_wrote_it(copy) or has_backups(copy)
    return (
        was_saved or bool(new.keys() - old.keys()) or (is_later and old != new),
        bool(old.keys() - new.keys()) or (not is_later and old != new),
    )
