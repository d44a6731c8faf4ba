"""Finds what in a batch needs a person."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from popfit.basics.verdict import LABELS
from popfit.basics.wording import counted, listed
from popfit.jobs.batch.ledger import Entry
from popfit.presentation.formats import COUNT

JUMP = 0.15
_NAMED = 3


@dataclass(frozen=True)
class Concern:
    """`said` is by workbook. A grave concern means that there is no number to use."""

    title: str
    said: dict[str, str]
    is_grave: bool


def concerns(entries: Sequence[Entry]) -> list[Concern]:
    """Those that any workbook raises, gravest first."""
    twins, latest = same_herds(entries), _current_year(entries)
    questions: list[tuple[str, Callable[[Entry], str], bool]] = [
        ("Failed", lambda entry: failure(entry, 1), True),
        (LABELS["unreliable"], _untrusted, True),
        ("Workbook and copy both changed", lambda entry: entry.conflict, False),
        ("Data stop early", lambda entry: _stops_early(entry, latest), False),
        ("Estimate jumped", _jump, False),
        ("Another model is recommended", _other_model, False),
        ("Same herd twice", lambda entry: duplicate(twins.get(entry.name, ())), False),
        ("Notes", lambda entry: " ".join(entry.notes), False),
    ]
    found = [
        Concern(title, {entry.name: words for entry in entries if (words := ask(entry))}, is_grave)
        for title, ask, is_grave in questions
    ]
    return [concern for concern in found if concern.said]


def same_herds(entries: Sequence[Entry]) -> dict[str, list[str]]:
    """For each workbook that names the same herd as others, those others."""
    by_herd: dict[str, list[str]] = {}
    for entry in entries:
        if entry.overview and entry.overview.identity:
            by_herd.setdefault(entry.overview.identity, []).append(entry.name)
    groups = [names for names in by_herd.values() if len(names) > 1]
    return {name: [other for other in names if other != name] for names in groups for name in names}


def at_most(items: Sequence[object]) -> list[str]:
    more = len(items) - _NAMED
    return [*map(str, items[:_NAMED]), *[f"{more} more"] * (more > 0)]


def failure(entry: Entry, causes: int = _NAMED) -> str:
    if entry.status != "failed":
        return ""
    said = [*map(str, entry.problems[:causes])]
    if more := len(entry.problems[causes:]):
        said.append(f"It has {counted(more, 'more problem')}.")
    return " ".join([*said, *["Its older report is stale."] * entry.is_stale])


def duplicate(twins: Sequence[str]) -> str:
    return f"Duplicate: same herd as {listed(at_most(twins))}." if twins else ""


def is_untrusted(entry: Entry) -> bool:
    return bool(entry.overview and entry.overview.verdict == LABELS["unreliable"])


def _untrusted(entry: Entry) -> str:
    return (entry.reason or "Its report says why.") if is_untrusted(entry) else ""


def _current_year(entries: Sequence[Entry]) -> int:
    """The latest that a quarter of the herds reach, so that one early herd can't flag the rest."""
    years = sorted((entry.herd.year or 0 for entry in entries if entry.herd), reverse=True)
    return years[(len(years) - 1) // 4] if years else 0


def _stops_early(entry: Entry, latest: int) -> str:
    year = entry.herd and entry.herd.year
    return f"It reports {year}; others reach {latest}." if year and year < latest else ""


def _jump(entry: Entry) -> str:
    change = entry.shown_change
    return str(change) if change and change.size >= JUMP else ""


def _other_model(entry: Entry) -> str:
    row = entry.overview
    if not row or row.recommended in ("", row.model):
        return ""
    return (
        f"It reports {COUNT(row.estimate)} ({row.model}); popfit recommends "
        f"{COUNT(row.recommended_estimate)} ({row.recommended})."
    )
