"""Whatever is done to a herd's files, in whatever order, its figures and its record stand.

The sequences are seeded. For a longer search, with LibreOffice doing some of the saving:

    POPFIT_SEQUENCES=40 POPFIT_SEED=7 pytest tests/jobs/safekeeping/test_any_sequence.py
"""

import itertools
import os
import shutil

import pytest
from hypothesis import HealthCheck, Phase, note, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from tests.jobs.safekeeping import keeping
from tests.jobs.safekeeping.keeping import Record, type_into

IS_LONG = "POPFIT_SEQUENCES" in os.environ
SEQUENCES, STEPS = int(os.environ.get("POPFIT_SEQUENCES", 3)), 15 if IS_LONG else 9
MODELS = ("CJ,CA", "TSJ,CA", "Integrated")
# Each is there twice, so that a command is both repeated and followed by another.
COMMANDS = sorted(["run", "run into a folder", "batch", "batch in place"] * 2)
FORMATS = st.sampled_from(["html", "html", "pdf", "html,pdf", "docx" if IS_LONG else "html"])
# What a person may do between two commands. Each is a method of the machine.
DEEDS = (
    "new_year",
    "correct_data",
    "correct_row",
    "type_earlier_row",
    "write_note",
    "pick_model",
    "approve_report",
    "save_in_spreadsheet",
    "rename_herd",
    "rename_file",
    "rename_folder",
    "fail",
    "report",
)


class Herd(RuleBasedStateMachine):
    def __init__(self, top, cli, resave):
        super().__init__()
        self.top, self.cli, self.resave = top, cli, resave
        self.path = keeping.small_herd(top / "herds/north/elm.xlsx")
        self.year, self.numbers = keeping.FIRST_JCR, itertools.count(1)
        # The last command, the workbook that it wrote, and the figures that it gave.
        self.command = self.written = self.figures = None
        # By year, the estimate that each place last recorded.
        self.recorded = {}
        # What a person last typed, by ("row", year), ("note", model) or ("pick", None).
        self.typed = {}
        self.approved = []
        # The estimate in each report that popfit wrote, by its path.
        self.reports = {}

    @initialize(commands=st.permutations(COMMANDS), deeds=st.permutations(DEEDS))
    def first_run(self, commands, deeds):
        """Taking them in turn puts every command and deed into even a short sequence."""
        self.commands, self.deeds = itertools.cycle(commands), itertools.cycle(deeds)
        self.run(next(self.commands), "html")

    @rule(
        count=st.sampled_from([2, 3, 1]),
        formats=FORMATS,
        in_copy=st.sampled_from([True, False]),
        model=st.sampled_from(MODELS),
    )
    def work_then_run(self, count, formats, in_copy, model):
        self.in_copy, self.model, self.formats = in_copy, model, formats
        for deed in itertools.islice(self.deeds, count):
            note(deed)
            getattr(self, deed)()
            self.nothing_is_lost()
        self.run(next(self.commands), formats)

    # The commands

    def call(self, command, formats):
        options = ["--quick", "--json", "--report", formats]
        if command.startswith("batch"):
            options += ["--in-place"] if command.endswith("in place") else []
            return self.cli("batch", self.top / "herds", *options)
        options += ["--output-dir", self.top / "out"] if command.endswith("folder") else []
        return self.cli(command.split()[0], self.path, *options)

    def folder_of(self, command):
        if command.startswith("batch"):
            return self.top / "herds/popfit-results" / self.path.parent.name
        return self.top / "out" if command.endswith("folder") else self.path.parent

    def figures_of(self, ran):
        assert ran.status == 0, ran.err
        result = ran.json[0] if isinstance(ran.json, list) else ran.json
        return {key: result[key] for key in ("selected", "models", "integrated", "jcr")}

    def run(self, command, formats):
        note(command)
        figures = self.figures_of(self.call(command, formats))
        if self.figures:
            assert figures["models"] == self.figures["models"]
            assert figures["selected"] == self.figures["selected"]
        assert self.figures_of(self.call(command, formats)) == figures
        in_place = command in ("run", "batch in place")
        self.written = self.path if in_place else self.folder_of(command) / self.path.name
        self.command, self.figures = command, figures
        estimate, place = round(figures["jcr"]["population"]), "here" if in_place else command
        self.recorded.setdefault(self.year, {})[place] = estimate
        record = Record(self.written)
        for year, estimates in self.recorded.items():
            if ("row", year) not in self.typed:
                assert record.rows.get(year) in (
                    [estimate] if year == self.year else estimates.values()
                )
        for (kind, key), value in self.typed.items():
            assert self.held(record, kind, key) == value
        assert figures["selected"] == self.typed.get(("pick", None), figures["selected"])
        self.check_reports(self.folder_of(command), formats, estimate)

    def report(self):
        command = "report into a folder" if self.in_copy else "report"
        figures = self.figures_of(self.call(command, self.formats))
        if self.figures:
            assert figures["jcr"]["population"] == self.figures["jcr"]["population"]
        estimate = round(figures["jcr"]["population"])
        self.check_reports(self.folder_of(command), self.formats, estimate)

    def fail(self):
        cell = keeping.FIRST_HARVEST_CELL
        good = keeping.cells_of(keeping.FIRST_YEAR)[cell]
        type_into(self.path, "DataInput", {cell: -1})
        assert self.call(self.command, self.formats).status == 1
        type_into(self.path, "DataInput", {cell: good})
        if not self.written.exists():
            self.written = self.written.with_stem(f"{self.written.stem}.STALE")

    # What a person does

    def new_year(self):
        if self.year < keeping.LAST_JCR:
            self.year, self.figures = self.year + 1, None
            keeping.add_year(self.path, self.year)

    def correct_data(self):
        address, value = list(keeping.cells_of(self.year).items())[-1]
        type_into(self.path, "DataInput", {address: value + 10 * next(self.numbers)})
        self.figures = None

    def open_record(self):
        """The one that the person types in: the workbook's own, or the last one written."""
        own = Record(self.path)
        return own if own.model_cell and not self.in_copy else Record(self.written)

    def correct_row(self):
        record = self.open_record()
        year = sorted(record.rows)[next(self.numbers) % len(record.rows)]
        self.typed["row", year] = estimate = 5000 + next(self.numbers)
        record.correct(year, estimate)

    def type_earlier_row(self):
        year = keeping.FIRST_YEAR - next(self.numbers)
        self.typed["row", year] = 4000
        self.open_record().correct(year, 4000)

    def write_note(self):
        self.typed["note", self.model] = text = f"Reason {next(self.numbers)}"
        self.open_record().note(self.model, text)

    def pick_model(self):
        if (record := self.open_record()).model != self.model:
            self.typed["pick", None], self.figures = self.model, None
            record.pick(self.model)

    def approve_report(self):
        if reports := [path for path in self.reports if path.exists()]:
            before, words = reports[-1].read_bytes(), f"Approved {next(self.numbers)}."
            after = keeping.approve(reports[-1], words)
            self.approved = [kept for kept in self.approved if kept not in before or kept in after]
            self.approved.append(words.encode() if reports[-1].suffix == ".html" else after)

    def save_in_spreadsheet(self):
        path = self.written if self.in_copy else self.path
        if self.resave and next(self.numbers) % 3 == 0:
            shutil.copyfile(*self.resave(path), path)
        else:
            keeping.saved_by_excel(path)

    def rename_herd(self):
        type_into(self.path, "DataInput", {keeping.NAME_CELL: f"Elm Creek {next(self.numbers)}"})

    def rename_file(self):
        self.moved_to(self.path.rename(self.path.with_stem(f"elm {next(self.numbers)}")))

    def rename_folder(self):
        old = self.path.parent
        new = old.rename(old.with_name(f"north {next(self.numbers)}"))
        self.reports = {path: n for path, n in self.reports.items() if path.parent != old}
        self.moved_to(new / self.path.name)
        if self.command == "run into a folder":
            # Nothing else can tell popfit that this output folder goes with the new one.
            self.run(self.command, "html")

    def moved_to(self, path):
        self.written, self.path = path if self.written == self.path else self.written, path

    # What must hold

    def held(self, record, kind, key):
        if kind == "pick":
            return record.model
        return record.rows.get(key) if kind == "row" else record.notes.get(key)

    def check_reports(self, folder, formats, estimate):
        """Any other report under the herd's name either agrees or is marked."""
        for ending in formats.split(","):
            self.reports.pop(path := folder / f"{self.path.stem}.{ending}", None)
            self.reports[path] = estimate
        for path, theirs in self.reports.items():
            if (path.parent, path.stem) == (folder, self.path.stem) and path.exists():
                assert theirs == estimate or b"STALE" in path.read_bytes()

    @invariant()
    def nothing_is_lost(self):
        """Backups don't count, as they are dropped in time."""
        reports = {
            file: file.read_bytes()
            for file in self.top.rglob("elm*.*")
            if file.suffix != ".xlsx" and file.is_file() and file.parent.name != "popfit-backups"
        }
        for kept in self.approved:
            assert any(kept in content for content in reports.values())
        for file, content in reports.items():
            assert not (b'id="stale"' in content and "-" in file.stem), "a kept report is stale"
        records = [Record(path) for path in {self.path, self.written}]
        for year in self.recorded:
            assert any(year in record.rows for record in records)
        for (kind, key), value in self.typed.items():
            assert any(self.held(record, kind, key) == value for record in records)


@pytest.mark.usefixtures("batches_in_this_process")
def test_no_sequence_changes_the_figures_or_loses_the_record(cli, tmp_path_factory, request):
    resave = request.getfixturevalue("libreoffice") if IS_LONG else None

    @seed(int(os.environ.get("POPFIT_SEED", 1)))
    def herd():
        return Herd(tmp_path_factory.mktemp("sequence"), cli, resave)

    limits = settings(
        max_examples=SEQUENCES,
        stateful_step_count=STEPS,
        phases=[Phase.generate],  # Shrinking would take hours.
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(herd, settings=limits)
