"""Reads a workbook together with what only its earlier copies hold of the herd's record."""

import secrets
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from popfit.basics.notices import Findings, Notice, PopfitError
from popfit.basics.options import Choices
from popfit.basics.wording import listed
from popfit.herd.spreadsheet.models import model_named
from popfit.jobs.reading import read_inputs
from popfit.jobs.safekeeping.backups import saved_at
from popfit.jobs.safekeeping.earlier_copies import EarlierCopy, earlier_copies
from popfit.methods.method import Analysis, Inputs
from popfit.workbook.carrying import PICK, REPORTED, Gathered, Holding, in_words
from popfit.workbook.herd_marks import ThisHerd
from popfit.workbook.herd_reader import HerdInputs
from popfit.workbook.past_jcrs import read_past_jcrs
from popfit.workbook.past_jcrs_review import CODES, carried_over
from popfit.workbook.run_stamp import RunStamp, read_stamp
from popfit.xlsx.book import Book
from popfit.xlsx.package import Package
from popfit.xlsx.sheet import Cell


@dataclass(frozen=True)
class Recalled:
    """The inputs with the whole record, and what saving needs in order to lose none of it."""

    inputs: Inputs[Any]
    notes: Mapping[str, Cell] = field(default_factory=dict)
    last_model: str = ""
    # For a copy of the workbook. None for the methods that keep no record.
    stamp: RunStamp | None = None
    # The copies that hold something which the next copy won't, with what that is.
    left_behind: Mapping[Path, str] = field(default_factory=dict)
    notices: tuple[Notice, ...] = ()

    def with_change_of_model(self, analysis: Analysis[Any, Any]) -> Analysis[Any, Any]:
        result, before = analysis.result, self.last_model
        if before in ("", analysis.selected) or not result.has_estimate:
            return analysis
        message = f"The reported model is now {result.selected}. The last run reported {before}."
        if before in result.estimates:
            other = result.estimates[before].trajectory.total[result.herd.jcr_index]
            message += (
                f" For {result.herd.jcr_year}, {before} gives {other:,.0f} and {result.selected} "
                f"gives {result.size:,.0f}. To keep {before}, choose it on Summary."
            )
        warnings = (Notice("model-changed", message), *analysis.inputs.warnings)
        return Analysis(replace(analysis.inputs, warnings=warnings), result)


def recall(path: Path, book: Book, choices: Choices, folder: Path | None) -> Recalled:
    """`folder` is the output folder that holds this workbook's copy, if there is one."""
    inputs = read_inputs(book, choices, path)
    found = earlier_copies(path, folder)
    if not isinstance(inputs.data, HerdInputs):
        herds = (copy.path for copy in found if not copy.is_orphan and _stamp_of(copy.path).herd)
        return Recalled(inputs, left_behind=dict.fromkeys(herds, "the record of a herd"))
    herd, year = ThisHerd(inputs.about, inputs.data.all_data), inputs.data.herd.jcr_year
    shelf = _Shelf(herd)
    shelf.read(found)
    if shelf.has_other_herd:  # Workbooks may have swapped names.
        shelf.read(earlier_copies(path, folder, any_name=True))
    own, copies = Holding.of(book, inputs.data.past_jcrs), shelf.in_order()
    gathered = Gathered.of(own, list(copies.values()), year)
    for copy_path, copy in copies.items():
        pick = copy.items.get(PICK)
        if pick and pick is gathered.items.get(PICK):
            dropdown = pick.value._replace(address=f"[{copy_path.name}]{pick.value.address}")
            inputs = read_inputs(book, replace(choices, dropdown=dropdown), path)
    left_behind = {
        copy_path: listed(words)
        for copy_path, copy in copies.items()
        if (words := in_words(gathered.left_in(copy)))
    }
    seen = {copy.id: copy.codes for copy in copies.values()}
    return Recalled(
        _with_record(inputs, gathered) if copies else inputs,
        gathered.notes,
        gathered.value(REPORTED) or "",
        RunStamp("", herd.marks(year), seen, secrets.token_hex(4), own.codes),
        left_behind | shelf.unusable,
        tuple(_notices(path, gathered, copies, shelf)),
    )


@dataclass
class _Shelf:
    """The earlier copies that are this herd's, and those under its name that can't be used."""

    herd: ThisHerd
    holdings: dict[EarlierCopy, Holding] = field(default_factory=dict)
    unusable: dict[Path, str] = field(default_factory=dict)
    has_other_herd: bool = False

    def read(self, copies: list[EarlierCopy]) -> None:
        for copy in copies:
            if not copy.is_orphan and copy not in self.holdings:
                self._read(copy)
        has_own = any(not copy.is_afar for copy in self.holdings)
        for copy in copies:
            if copy.is_orphan and copy not in self.holdings:
                # A copy from before there were stamps must be read whole, so it is a last resort.
                marks = _stamp_of(copy.path).herd
                if self.herd.has_figures_of(marks) if marks else not has_own:
                    self._read(copy)

    def _read(self, copy: EarlierCopy) -> None:
        herd, findings = self.herd, Findings()
        try:
            book = Book.open(copy.path)
            past = read_past_jcrs(book, findings, herd.about, herd.data)
            holding = Holding.of(book, past, copy.is_afar)
        except PopfitError:
            self.unusable[copy.path] = "something that can't be read"
            return
        if marks := holding.stamp.herd:
            # From another folder, the name alone is not enough: a new herd may have taken it.
            is_newcomer = copy.is_afar and herd.lacks_figures_of(marks)
            is_ours = herd.has_figures_of(marks) or (herd.has_name_of(marks) and not is_newcomer)
        elif copy.is_orphan:
            is_ours = bool(herd.about.unit) and past.has_marked_rows
        else:
            is_ours = past.has_marked_rows or not past.of_other_herds
        if is_ours:
            self.holdings[copy] = holding
            if findings.errors:
                cells = listed(error.cell for error in findings.errors)
                self.unusable[copy.path] = f"something that can't be read, in {cells}"
        elif not (copy.is_orphan or copy.is_afar):
            self.unusable[copy.path] = "the record of another herd"
            self.has_other_herd = True

    def in_order(self) -> dict[Path, Holding]:
        ordered = sorted(self.holdings, key=lambda copy: saved_at(copy.path))
        return {copy.path: self.holdings[copy] for copy in ordered}


def _stamp_of(path: Path) -> RunStamp:
    return _stamp_as_saved(path, saved_at(path))


@lru_cache(4096)
def _stamp_as_saved(path: Path, _moment: int) -> RunStamp:
    """A batch asks about each orphan for every herd."""
    with suppress(PopfitError, OSError):
        return read_stamp(Book(Package(path.read_bytes())))
    return RunStamp()


def _with_record(inputs: Inputs[HerdInputs], gathered: Gathered) -> Inputs[HerdInputs]:
    data = inputs.data
    past = gathered.past_jcrs(data.past_jcrs)
    notes = {name: cell.text for name, cell in gathered.notes.items() if model_named(name)}
    jcr = replace(data.jcr, model_notes=notes)
    warnings = [warning for warning in inputs.warnings if warning.code not in CODES]
    warnings += carried_over(past, gathered.year, inputs.about, jcr)
    return replace(inputs, data=replace(data, past_jcrs=past, jcr=jcr), warnings=tuple(warnings))


def _notices(
    workbook: Path, gathered: Gathered, copies: Mapping[Path, Holding], shelf: _Shelf
) -> Iterator[Notice]:
    """Carrying from the workbook's own last copy is routine, and goes unsaid."""
    unusual = {copy.path for copy in shelf.holdings if copy.is_afar or copy.is_orphan}
    for path, copy in copies.items():
        if path in unusual and (words := in_words(gathered.news_from(copy))):
            message = f"An earlier run of this herd wrote {path}. From it come {listed(words)}."
            yield Notice("record-carried", message)
        if words := in_words(gathered.overruled.get(copy.id, ())):
            message = (
                f"{workbook.name} and its copy {path} differ in {listed(words)}, and both have "
                "been changed. The workbook's stands."
            )
            yield Notice("record-differs", message)
