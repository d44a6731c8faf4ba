"""Works out what a table changes in an existing workbook."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from popfit.basics.notices import Notice, refusal
from popfit.basics.wording import listed, year_list
from popfit.importing.fields import (
    CLASSIFIED,
    DERIVED,
    EFFORT,
    HARVEST,
    RATIO_COLUMNS,
    name_of,
    totals_of,
)
from popfit.importing.herds import ExportedHerd
from popfit.importing.writing.existing import ExistingHerd
from popfit.importing.writing.memo import has_harvest
from popfit.importing.writing.year_table import YearTable, is_average
from popfit.workbook.data_input.columns import RATIOS, SURVIVALS
from popfit.xlsx.writing import palette
from popfit.xlsx.writing.typing_in import Edits

_CLASSIFICATION = (*CLASSIFIED, *RATIO_COLUMNS)
_ESTIMATES = [(field, f"{field}_se") for field in (*SURVIVALS, "abundance")]
# Each is taken whole or not at all, so that a year never mixes two versions of one survey.
_GROUPS = [_CLASSIFICATION, HARVEST, *_ESTIMATES, ("trend_count",)]
_SURVEYS = {*_CLASSIFICATION, "juvenile_survival", "adult_survival", "abundance"}
_LONGEST_GAP = 10

Given = Mapping[str, float]


@dataclass(frozen=True)
class Change:
    """`old` is None for a blank, and `new` for a cell that is cleared."""

    year: int
    field: str
    cell: str
    old: float | None
    new: float | None


class Update:
    """`differences` are the table's other figures for finished years, which are left alone."""

    def __init__(self, existing: ExistingHerd, herd: ExportedHerd, overwrite: bool) -> None:
        self.changes: list[Change] = []
        self.differences: list[Change] = []
        self.notes: list[Notice] = []
        # Whether each real survey or harvest that the table also gives is the same there.
        self._agreements: list[bool] = []
        self._existing, self._overwrite = existing, overwrite
        self._data = existing.data
        self._stand_ins = {*existing.proposal_years, *existing.averaged_years}
        self._without_column: dict[str, None] = {}
        figures = self._with_rows(herd.figures)
        for year, given in sorted(figures.items()):
            self._year(year, given)
        self._objectives(figures, herd.objective)
        self._keep_later_averages_apart(figures)
        self._note_what_has_no_place()

    @property
    def edits(self) -> dict[str, Edits]:
        # The JCR tab is read only if the table has something for it.
        tables = [self._data, vars(self._existing).get("effort")]
        return {t.table.sheet.name: t.edits for t in tables if t is not None and t.edits}

    @property
    def is_of_another_herd(self) -> bool:
        return self._agreements.count(False) > 3 * self._agreements.count(True) + 1

    def _note(self, code: str, message: str) -> None:
        self.notes.append(Notice(code, message))

    def _with_rows(self, figures: Mapping[int, Given]) -> dict[int, Given]:
        """The years that have a row, or can be given one."""
        data = self._data
        wanted = [year for year, given in figures.items() if given]
        first = min(data.used_years or wanted, default=0)
        while first - 1 in data.rows:
            first -= 1
        if earlier := [year for year in wanted if year < first]:
            self._note(
                "earlier-years",
                f"Left out {year_list(earlier)}, as the workbook starts in {first}. To add earlier "
                "years, insert a row with each year above the first, and update again.",
            )
        last = max(data.used_years, default=first - 1)
        skipped = [y for y in range(last + 1, max(wanted, default=0)) if y not in figures]
        if len(skipped) > _LONGEST_GAP:
            message = f"The workbook ends in {last}, far from {max(wanted)}. Check that year."
            raise refusal("bad-year", message)
        if skipped:
            message = f"Nothing is given for {year_list(skipped)}. A blank row means no harvest."
            self._note("skipped-year", message)
        for year in range(first, max(wanted, default=0) + 1):
            if year not in data.rows:
                data.add_year(year)
        return {year: figures[year] for year in wanted if year >= first}

    def _year(self, year: int, given: Given) -> None:
        data, before = self._data, len(self.changes)
        for fields in _GROUPS:
            self._group(data, year, fields, given)
        is_changed = len(self.changes) > before
        if is_changed and year in self._stand_ins:
            touched = {change.field for change in self.changes[before:]}
            kept = data.entries[year].keys() - touched - given.keys()
            data.unmark(year, [field for field in kept if not self._follows(field, given)])
        if given.keys() & EFFORT:
            self._effort(year, given)
        is_proposal = year in self._existing.proposal_years
        if is_changed and is_proposal and year > self._existing.memo.harvest_year:
            self._mark_what_is_still_proposed(year, given)

    def _effort(self, year: int, given: Given) -> None:
        effort = self._existing.effort
        if effort is None:
            self._without_column |= dict.fromkeys(field for field in EFFORT if field in given)
            return
        if year not in effort.rows:
            effort.add_year(year)
        self._group(effort, year, EFFORT, given)

    def _group(self, table: YearTable, year: int, fields: Sequence[str], every: Given) -> None:
        given = self._fitted(table, {field: every[field] for field in fields if field in every})
        if not given:
            return
        held = {f: entry.value for f, entry in table.entries[year].items() if f in fields}
        real = {f: v for f, v in held.items() if self._existing.is_real(table, year, f)}
        if len(real) < len(held):
            real = {f: v for f, v in real.items() if not self._is_formula(table, year, f)}
        differing = self._differing(table, year, real, given)
        if real:
            self._agreements.append(not differing)
        if differing and not self._overwrite:
            self.differences += differing
            return
        is_replacing = bool(differing) or len(real) < len(held)
        if is_replacing and _is_the_same_average(fields, held, given):
            return
        known = {} if differing else totals_of(real) | real
        for field, value in given.items():
            if (is_replacing and field not in real) or differing or field not in known:
                self._put(table, year, field, value, given, is_blank_zero=bool(real))
        for field in held.keys() - given.keys() if is_replacing else ():
            if self._is_outdated(table, year, field, given, field in real, bool(differing)):
                self._clear(table, year, field)

    def _is_formula(self, table: YearTable, year: int, field: str) -> bool:
        return field in DERIVED and bool(table.cell(year, field).formula)

    def _fitted(self, table: YearTable, given: Given) -> dict[str, float]:
        """The figures in the columns that this workbook has, such as total males for two ages."""
        totals = totals_of(given)
        fitted = {field: value for field, value in given.items() if table.has(field)}
        homeless = given.keys() - fitted.keys()
        for total, value in totals.items():
            is_wanted = table.has(total) and total not in fitted and "total" not in total
            if is_wanted and homeless & {*_family(total), *_sources(total)}:
                fitted[total] = value
        shown = totals_of(fitted) | fitted
        for field in homeless - totals_of(fitted).keys() - {"total", "total_harvest"}:
            stand_ins = (*_family(field), *(r for r in RATIOS if field in _sources(r)))
            if given[field] and not shown.keys() & stand_ins:
                if field in HARVEST:
                    raise refusal(
                        "missing-column",
                        f"The workbook has no column for the {name_of(field)}, which the table "
                        "gives. Add one, as in a workbook from popfit new.",
                    )
                self._without_column[field] = None
        if any(f"{field}_se" in homeless for field in fitted if field not in RATIOS):
            return {}
        return fitted

    def _differing(self, table: YearTable, year: int, real: Given, given: Given) -> list[Change]:
        ours, theirs = totals_of(real) | dict(real), totals_of(given) | dict(given)
        # Totals and ratios are compared only where one side has nothing else to go by.
        fields = [field for field in given if field in real and field not in DERIVED]
        has_counts = "females" in fields
        for field in DERIVED:
            if field in RATIO_COLUMNS:
                is_typed = field in real and not self._is_formula(table, year, field)
                is_compared = (is_typed and field in given) or (field in RATIOS and not has_counts)
            else:
                is_compared = "total" not in field and not set(fields) >= set(_family(field)[:2])
            if is_compared and field in ours and field in theirs:
                fields.append(field)
        return [
            Change(year, field, table.cell(year, field).address, ours[field], theirs[field])
            for field in fields
            if not _agree(field, ours[field], theirs[field])
        ]

    def _put(
        self,
        table: YearTable,
        year: int,
        field: str,
        value: float,
        given: Given,
        is_blank_zero: bool,
    ) -> None:
        old = table.entries[year].get(field)
        if old is None and not value and is_blank_zero:
            return
        cell, worked_out = table.cell(year, field), totals_of(given).get(field)
        finished = [other for other in table.used_years if other not in self._stand_ins]
        if (
            worked_out is not None
            and _agree(field, worked_out, value)
            and table.is_worked_out(field, finished)
        ):
            if old is not None:
                self._clear(table, year, field)
        elif old is None or not math.isclose(old.value, value) or is_average(cell):
            table.type(year, field, value)
            self.changes.append(
                Change(year, field, cell.address, old.value if old else None, value)
            )
        elif cell.look.colour and not self._existing.is_real(table, year, field):
            table.edits.unmarked.add((cell.row, cell.column))

    def _clear(self, table: YearTable, year: int, field: str) -> None:
        cell = table.cell(year, field)
        table.reset(year, field, self._stand_ins & table.rows.keys())
        if field not in DERIVED or not cell.formula or is_average(cell):
            old = table.entries[year][field].value
            self.changes.append(Change(year, field, cell.address, old, None))

    def _follows(self, field: str, given: Given) -> bool:
        """Whether a figure would contradict those given, as their total, ratio or SE."""
        known = totals_of(given) | dict(given)
        return bool(known.keys() & {field, *_family(field.removesuffix("_se"))})

    def _is_outdated(
        self, table: YearTable, year: int, field: str, given: Given, is_real: bool, is_forced: bool
    ) -> bool:
        if is_real:
            return is_forced and self._follows(field, given)
        if field in CLASSIFIED or self._follows(field, given):
            return True
        # An office that never records a harvest of young won't send a real one later.
        is_recorded = field in table.entries.get(year - 1, {})
        is_complete = {"males_harvest", "females_harvest"} <= (
            totals_of(given) | dict(given)
        ).keys()
        return field == "juveniles_harvest" and is_complete and not is_recorded

    def _mark_what_is_still_proposed(self, year: int, given: Given) -> None:
        """Blue lets a later update tell it from a real figure, once the year is finished."""
        if not (has_harvest(given) or given.keys() & _SURVEYS):
            return
        changed = {change.field for change in self.changes if change.year == year}
        left = []
        for table, fields in ((self._data, HARVEST), (self._existing.effort, EFFORT)):
            for field in fields if table and year in table.entries else ():
                assert table is not None
                is_kept = field in table.entries[year].keys() - changed - {"total_harvest"}
                if is_kept and not (
                    self._follows(field, given) or table.is_worked_out(field, [year])
                ):
                    table.mark(year, field, palette.PROJECTED["bg_color"])
                    left.append(name_of(field))
        if left:
            self._note(
                "still-proposed",
                f"The table has no {listed(left, 'or')} for {year}, so the proposal stands there, "
                "filled blue. Update again when you have the real figures.",
            )

    def _keep_later_averages_apart(self, figures: Mapping[int, Given]) -> None:
        """Typed averages are known by matching earlier years, which a new survey spoils."""
        data = self._data
        surveyed = [change.year for change in self.changes if change.field in _CLASSIFICATION]
        for year in self._existing.averaged_years if surveyed else ():
            held = {f: e for f, e in data.entries.get(year, {}).items() if f in _CLASSIFICATION}
            is_given = figures.get(year, {}).keys() & _CLASSIFICATION
            cells = [entry.cell for entry in held.values() if entry.cell]
            if year <= max(surveyed) or is_given or any(map(is_average, cells)):
                continue
            counts = [entry.value for field, entry in held.items() if field in CLASSIFIED]
            # Under a fill, whole counts that are no mean pass for a survey.
            are_whole = bool(counts) and all(count % 1 == 0 for count in counts)
            for field in (field for field, entry in held.items() if entry.is_typed):
                if are_whole:
                    self._clear(data, year, field)
                else:
                    data.mark(year, field, palette.AVERAGED["bg_color"])

    def _objectives(self, figures: Mapping[int, Given], undated: float | None) -> None:
        """An objective stands until another is typed."""
        data = self._data
        given = {year: own["objective"] for year, own in figures.items() if "objective" in own}
        typed = {y: e["objective"].value for y, e in data.entries.items() if "objective" in e}
        years = sorted({*data.used_years, *figures})
        if undated and not given and years:
            latest = max([self._existing.last_survey, *figures]) or years[0]
            given = {latest if typed else years[0]: undated}
        if given and not data.has("objective"):
            self._without_column["objective"] = None
            return
        held = dict(typed)
        for year, value in sorted(given.items()):
            standing = held.get(max((y for y in held if y <= year), default=0))
            is_open = year > self._existing.last_survey
            was = typed.get(max((y for y in typed if y <= year), default=0))
            change = Change(year, "objective", data.cell(year, "objective").address, was, value)
            if standing == value:
                continue
            if was is not None and not (is_open or self._overwrite or value == undated):
                if was != value:
                    self.differences.append(change)
                continue
            self.changes.append(change)
            # Rows ahead that repeat the old objective would bring it back.
            ahead = [y for y in held if y > year == max(given) and held[y] == standing]
            for each in (year, *ahead):
                data.type(each, "objective", value)
                held[each] = value

    def _note_what_has_no_place(self) -> None:
        if names := [name_of(field) for field in self._without_column]:
            message = f"Left out the {listed(names)}: the workbook has no such column."
            self._note("no-column", message)
        if years := self._data.out_of_order:
            row = self._data.rows[years[0]]
            self._note(
                "out-of-order",
                f"There was no free row under the year before, so {years[0]} is in row {row}. "
                "popfit reads years in any order, but check your own totals and charts.",
            )


def _family(field: str) -> tuple[str, ...]:
    """The two ages of males and their total stand for each other."""
    for family in (CLASSIFIED[1:4], HARVEST[1:4], tuple(RATIOS)[1:]):
        if field in family:
            return family
    return (field,)


def _sources(ratio: str) -> tuple[str, ...]:
    counts = {"juvenile_ratio": ("juveniles",), "male_ratio": CLASSIFIED[1:4]}
    return (*counts[ratio], "females") if ratio in counts else ()


def _agree(field: str, first: float, second: float) -> bool:
    """Equal, but for rounding."""
    if field in RATIO_COLUMNS:
        return abs(first - second) <= (0.051 if first % 1 and second % 1 else 0.51)
    return abs(first - second) <= (0.00051 if "survival" in field else 0.5)


def _is_the_same_average(fields: Sequence[str], held: Given, given: Given) -> bool:
    """A table may hold the very averages that the workbook does. They stay marked as such."""
    is_survey = fields is _CLASSIFICATION
    return is_survey and all(f in held and math.isclose(held[f], v) for f, v in given.items())
