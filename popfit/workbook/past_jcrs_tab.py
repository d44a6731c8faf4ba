"""Writes this year's row of the Past JCRs tab, and the tab itself if it is missing."""

import datetime
import math
from dataclasses import replace

from popfit.basics.notices import Notice
from popfit.basics.version import __version__
from popfit.herd.history import DAYS_A_JCR_STAYS_OPEN, PastJcr, data_digest
from popfit.presentation.herd.view import HerdView
from popfit.workbook.layout import forms
from popfit.workbook.layout.forms import Blank, text_blank
from popfit.workbook.past_jcrs import (
    DEFAULTS,
    HEADINGS,
    PAST_JCRS_TAB,
    SETTINGS_APART,
    PastJcrs,
    Record,
    assumptions_mark,
    marks_of,
)
from popfit.xlsx.book import Book
from popfit.xlsx.sheet import Cell
from popfit.xlsx.writing import palette
from popfit.xlsx.writing.cell_xml import set_values
from popfit.xlsx.writing.draft import Draft

_HEADING_ROW, _ROWS = 4, 25


def record_this_jcr(book: Book, draft: Draft, past: PastJcrs, view: HerdView) -> None:
    new, old = _this_jcr(view, draft.has_report), past.records.get(view.result.herd.jcr_year)
    records, year = dict(past.records), new.jcr.year
    reason = _why_kept(old, new) if old else ""
    if old and reason and old.jcr.estimate != new.jcr.estimate:
        message = (
            f"{PAST_JCRS_TAB.name} still has {old.jcr.estimate:,.0f} for {year}, because {reason}. "
            "If this run is the one to sign, delete that row and run again."
        )
        draft.remarks.append(Notice("record-kept", message))
    is_same = old and _values(old) | {"date": ""} == _values(new) | {"date": ""}
    if year >= max(records, default=0) and not (reason or is_same):
        records[year] = replace(new, row=old.row if old else None)
    changed = [
        record
        for year, record in sorted(records.items())
        if record.row is None or record is not past.records.get(year)
    ]
    if past.table:
        free = max([past.table.header_row, *past.table.sheet.rows]) + 1
        cells = {}
        for record in changed:
            row, free = (record.row, free) if record.row else (free, free + 1)
            for key, value in _values(record).items():
                if heading := past.table.columns.get(key):
                    column = heading.cell.column
                    cells[row, column] = Cell(past.table.sheet.name, row, column, value)
        entry = book.tab(past.table.sheet.name)
        assert entry is not None
        set_values(book.package, entry.part, cells)
    elif not (PAST_JCRS_TAB.find(book) or book.tab(PAST_JCRS_TAB.name)):
        _draft_tab(draft, changed)


def _why_kept(old: Record, new: Record) -> str:
    """Empty if this run's figures take the place of the ones on record."""
    today = datetime.date.today()
    reasons = {
        "that row was typed or corrected": old.is_corrected,
        "that row is last winter's": (today - (old.jcr.date or today)).days > DAYS_A_JCR_STAYS_OPEN,
        f"popfit {old.jcr.version} reported that": old.jcr.version != new.jcr.version
        and old.jcr.estimate != new.jcr.estimate,
        "this run wrote no report": "report" in old.marks and "report" not in new.marks,
    }
    return next((reason for reason, holds in reasons.items() if holds), "")


def _this_jcr(view: HerdView, has_report: bool) -> Record:
    herd, rows = view.result.herd, view.evaluation.rows
    jcr = PastJcr(
        herd.jcr_year,
        float(round(view.result.size)),
        view.result.selected,
        float(round(rows["harvest"][2])),
        float(round(rows["population"][2])),
        datetime.date.today(),
        __version__,
    )
    settings = SETTINGS_APART.join(f"{item.name} = {item.value}" for item in view.settings)
    marks = marks_of(view.about, view.entries, herd.jcr_year + 1) | {
        "data": data_digest(herd),
        "assumed": assumptions_mark(herd.data.assumptions),
    }
    return Record(jcr, settings or DEFAULTS, marks | ({"report": "yes"} if has_report else {}))


def _values(record: Record) -> dict[str, float | str | None]:
    jcr, marks = record.jcr, {**record.marks, "row": record.marks.get("row", record.seal)}
    figures = {"estimate": jcr.estimate, "harvest": jcr.harvest, "projection": jcr.projection}
    return {
        "year": float(jcr.year),
        **{key: None if math.isnan(value) else value for key, value in figures.items()},
        "model": jcr.model,
        "date": jcr.date.isoformat() if jcr.date else None,
        "version": jcr.version,
        "settings": record.settings,
        "marks": " ".join(f"{key}={mark}" for key, mark in sorted(marks.items())),
    }


def _draft_tab(draft: Draft, records: list[Record]) -> None:
    tab = draft.input_tab(PAST_JCRS_TAB.name)
    labels = {key: spellings.split("|")[0] for key, spellings in HEADINGS.items()}
    widths = {"model": 14, "date": 12, "version": 10, "settings": 50}
    blanks = {
        key: text_blank(label, width=widths[key]) if key in widths else Blank(label)
        for key, label in labels.items()
    } | {
        "year": Blank(labels["year"], "0", forms.YEAR),
        "marks": Blank(labels["marks"], "General", None),
    }
    rows = [[_values(record)[key] for key in blanks] for record in records]
    forms.write_table(tab, _HEADING_ROW, list(blanks.values()), len(rows) + _ROWS, rows)
    tab.sheet.set_column(len(blanks) - 1, len(blanks) - 1, 30, None, {"hidden": True})
    tab.put(1, 1, "What each JCR reported", palette.TITLE)
    instructions = (
        "Each run writes the row of its JCR year. Correct any figure and popfit leaves that row "
        "alone. Add earlier years in any order: a year and its posthunt estimate are enough. The "
        "projection is the next year's posthunt herd under the proposed harvest."
    )
    tab.put(2, 1, instructions, palette.NOTE, span=len(blanks) - 1)
    tab.sheet.freeze_panes(_HEADING_ROW, 0)
