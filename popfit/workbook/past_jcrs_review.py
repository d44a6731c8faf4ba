"""Warns of what the record shows: entries left from last year or another herd, or a new model."""

from collections.abc import Iterator

from popfit.basics.about import About
from popfit.basics.digest import digest
from popfit.basics.notices import Notice
from popfit.basics.wording import listed, year_list
from popfit.herd.analysis import HerdResult
from popfit.herd.jcr import JcrEntries
from popfit.workbook.past_jcrs import PastJcrs

CARRIED_OVER, OTHER_HERD, RENAMED = "carried-over", "other-herds-record", "herd-renamed"
STRAY_ROW, MODEL_CHANGED = "stray-row", "model-changed"
ABOUT_THE_RECORD = (OTHER_HERD, RENAMED, STRAY_ROW, MODEL_CHANGED)
# The biological year begins in June, so no JCR of that year is older.
_FIRST_MONTH = 6


def marks_of(about: About, entries: JcrEntries, effort_year: int) -> dict[str, str]:
    """Digests of the entries that have to be renewed each year."""
    effort = [by_year.get(effort_year) for _, by_year in sorted(entries.effort.items())]
    renewed = {"narrative": entries.narrative, "date": about.date, "effort": any(effort) and effort}
    return {key: digest(value)[:6] for key, value in renewed.items() if value}


def carried_over(past: PastJcrs, year: int, about: About, entries: JcrEntries) -> Iterator[Notice]:
    yield from _from_last_year(past, year, about, entries)
    yield from _from_other_herds(past, year)
    for each, record in past.records.items():
        if each > max(year, past.herd.last_surveyed_year):
            message = (
                f"Past JCRs has a row for {each}, which is later than any survey in DataInput. "
                "Correct its year or delete it."
            )
            yield Notice(STRAY_ROW, message, past.address(record))


def _from_last_year(
    past: PastJcrs, year: int, about: About, entries: JcrEntries
) -> Iterator[Notice]:
    last, marks = past.before(year), marks_of(about, entries, year)
    same = {key for key, mark in marks.items() if last and last.marks.get(key) == mark}
    if "narrative" in same and last:
        message = (
            f"The narrative is word for word that of the {last.jcr.year} JCR. Bring it up to date."
        )
        yield Notice(CARRIED_OVER, message, entries.cells.get("narrative"))
    is_too_early = about.date and (about.date.year, about.date.month) < (year, _FIRST_MONTH)
    if "date" in same or is_too_early:
        message = (
            f"The model date, {about.date}, is left from an earlier JCR than {year}'s. Change it."
        )
        yield Notice(CARRIED_OVER, message, entries.cells.get("date"))
    if "effort" in same and last and last.jcr.year + 1 == year:
        message = (
            f"The hunters, licenses and days of {year} are still the ones proposed in the "
            f"{last.jcr.year} JCR. Type what the season had."
        )
        yield Notice(CARRIED_OVER, message, entries.cells.get(f"effort {year}"))


def _from_other_herds(past: PastJcrs, year: int) -> Iterator[Notice]:
    if others := past.of_other_herds:
        rows = listed(record.row for record in others)
        message = (
            f"Past JCRs recorded {year_list(record.jcr.year for record in others)} for another "
            "herd, with another name and other figures, so that history is not used. Delete "
            f"{'rows' if len(others) > 1 else 'row'} {rows}, and check any rows that you typed. If "
            "it is this herd's after all, type each year and estimate again in a new row."
        )
        yield Notice(OTHER_HERD, message, past.address(others[0]))
    # This year's row is about to be written afresh, unless somebody corrected it.
    history = [row for each, row in past.records.items() if each < year or row.is_corrected]
    herd, last = past.herd, past.before(year)
    if renamed := [row for row in history if row.marks.get("herd", herd.name) != herd.name]:
        message = (
            f"Past JCRs recorded {year_list(row.jcr.year for row in renamed)} under another herd "
            "name. That history is taken as this herd's. If this workbook was copied for another "
            "herd, delete those rows."
        )
        yield Notice(RENAMED, message, past.address(renamed[0]))
    elif last and herd.lacks_figures_of(last.marks):
        message = (
            f"The {last.jcr.year} JCR was made from other figures than DataInput now has for those "
            "years. If this workbook was copied for another herd, delete the rows of Past JCRs."
        )
        yield Notice(OTHER_HERD, message, past.address(last))


def change_of_model(before: str, result: HerdResult) -> Notice | None:
    """`before` is the model that the last run reported."""
    if before == result.selected or before not in result.estimates or not result.has_estimate:
        return None
    other = result.estimates[before].trajectory.total[result.herd.jcr_index]
    return Notice(
        MODEL_CHANGED,
        f"The reported model is now {result.selected}. The last run reported {before}. For "
        f"{result.herd.jcr_year}, {before} gives {other:,.0f} and {result.selected} gives "
        f"{result.size:,.0f}. To keep {before}, choose it on Summary.",
    )
