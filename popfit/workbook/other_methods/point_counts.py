"""The PointCounts tab."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popfit.removal import PointCounts
from popfit.tables.tab_names import TabName
from popfit.tables.vocabulary import Vocabulary
from popfit.workbook.layout.forms import Blank, text_blank
from popfit.workbook.other_methods.input_tab import InputTab, TabLayout, amounts

LAYOUT = TabLayout(
    TabName("PointCounts", "", "removal points"),
    "Point-count removal",
    "One row an interval, in order. Minutes is the interval's own length, and Count the birds "
    "first detected in it. To compare observers or times of day, repeat the intervals under each "
    "Group.",
    Vocabulary(
        {
            "interval": "period",
            "minutes": "min mins minute length duration",
            "count": "counts birds detections",
            "area": "",
            "group": "observer",
        },
        "ha hectares acres km2 km new surveyed time",
    ),
    {
        "interval": Blank("Interval", "General", None),
        "minutes": Blank("Minutes|Interval minutes", "General"),
        "count": Blank("Count|Total count"),
        "area": Blank("Area", "General", help="Once for each group, in any unit."),
        "group": text_blank("Group", width=18),
    },
    3,
    {},
    ("area",),
)


def read_point_counts(tab: InputTab, reported_model: str | None) -> PointCounts:
    rows_of: dict[str, list[int]] = {}
    spellings, label = dict[str, str](), ""
    for row in tab.filled_rows("minutes", "count"):
        label = tab.text(row, "group") or label
        rows_of.setdefault(spellings.setdefault(label.casefold(), label), []).append(row)
    if not rows_of:
        raise tab.no_data()
    if "" in rows_of and len(rows_of) > 1:
        message = "Other rows have a group and this one has none. Name its group."
        tab.findings.error("missing-value", message, tab.cell(rows_of[""][0], "group").address)
    groups = {name: _one_count(tab, rows) for name, rows in rows_of.items()}
    first = next(iter(groups.values()))
    tab.findings.stop_on_errors()
    for name, group in groups.items():
        if not np.array_equal(group.minutes, first.minutes):
            message = (
                f"The intervals of '{name}' differ from the first group's. To be pooled, they "
                "must match."
            )
            tab.findings.error(
                "intervals-differ", message, tab.cell(rows_of[name][0], "minutes").address
            )
    tab.findings.stop_on_errors()
    if len(groups) == 1:
        return replace(first, reported_model=reported_model)
    areas = [group.area for group in groups.values() if not math.isnan(group.area)]
    area = sum(areas) if len(areas) in (1, len(groups)) else math.nan
    if 0 < len(areas) < len(groups):
        outcome = "it is taken as the total" if len(areas) == 1 else "there is no pooled density"
        message = f"Not every group has an area, so {outcome}. Give each group its own."
        tab.findings.warn("missing-area", message, tab.table.columns["area"].cell.address)
    if len(areas) == 1:
        groups = {name: replace(group, area=math.nan) for name, group in groups.items()}
    counts = np.sum([group.counts for group in groups.values()], axis=0)
    return PointCounts(first.minutes, counts, area, groups, reported_model)


def _one_count(tab: InputTab, rows: Sequence[int]) -> PointCounts:
    rows = _in_order(tab, rows)
    minutes, counts = tab.entries("minutes", rows, "number"), tab.entries("count", rows)
    tab.require("count", counts)
    for entry in minutes:
        if not 0.01 <= entry.amount <= 1440:
            tab.reader.reject(
                entry, "bad-interval", "Type the interval's length in minutes, above 0."
            )
    if len(rows) > 2 and (np.diff(amounts(minutes)) > 0).all():
        message = (
            "Minutes rise in every row. They are read as each interval's length, not as time "
            "elapsed."
        )
        tab.findings.warn("rising-minutes", message, minutes[0].address)
    areas = [entry for entry in tab.entries("area", rows, "number") if entry.amount]
    for entry in areas[1:]:
        if entry.value != areas[0].value:
            tab.reader.reject(
                entry,
                "areas-differ",
                f"The area is {areas[0].value:g} above. Give one area for the count.",
            )
    return PointCounts(amounts(minutes), amounts(counts), areas[0].value if areas else math.nan)


def _in_order(tab: InputTab, rows: Sequence[int]) -> list[int]:
    """By interval number where they are numbered, and otherwise as typed."""
    cells = [replace(tab.cell(row, "interval"), row=row) for row in rows]
    labels = [tab.text(row, "interval") for row in rows]
    numbered = all(map(str.isdecimal, labels)) and not any(cell.look.is_date for cell in cells)
    if numbered:
        cells.sort(key=lambda cell: int(cell.text))
    for place, cell in enumerate(cells[1:], 1):
        if cell.text and cell.text in (earlier.text for earlier in cells[:place]):
            message = (
                f"Interval {cell.text} is given twice. Add the counts up, or name a Group for each."
            )
            tab.findings.error("repeated-interval", message, cell.address)
        elif numbered and cells[0].text == "1" and int(cell.text) > int(cells[place - 1].text) + 1:
            message = (
                f"Interval {cell.text} follows {cells[place - 1].text}. Add the missing row, with "
                "0 if need be."
            )
            tab.findings.error("skipped-interval", message, cell.address)
    return [cell.row for cell in cells]
