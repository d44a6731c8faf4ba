"""Takes a batch from the survey of the tree to the last workbook."""

import datetime
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import filelock

from popfit.basics.files import cannot_write, remove_leftovers, side_copies, side_copy
from popfit.basics.notices import Notice, PopfitError
from popfit.basics.options import REPORT_FORMATS
from popfit.basics.retrying import patiently
from popfit.jobs.batch.changes import Reported, change_between
from popfit.jobs.batch.ledger import Entry, Ledger
from popfit.jobs.batch.plan import Plan, Task, file_hashes, joined
from popfit.jobs.batch.pool import run_tasks
from popfit.jobs.batch.worker import SLOW_TO_LOAD, run_task
from popfit.jobs.safekeeping.saving import WORKBOOKS, is_disposable
from popfit.jobs.safekeeping.stale import mark_stale, remove_stale
from popfit.presentation.overviews import Overview


class Batch:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.ledger = plan, Ledger(plan.results)

    @contextmanager
    def turn(self, on_waiting: Callable[[], None]) -> Iterator[None]:
        """One batch at a time in a results folder. The system frees the lock of a killed one."""
        lock = filelock.FileLock(self.ledger.folder / "lock")
        try:
            self.ledger.folder.mkdir(parents=True, exist_ok=True)
            try:
                patiently(lambda: lock.acquire(timeout=0))
            except filelock.Timeout:
                on_waiting()
                lock.acquire()
        except OSError as error:
            raise cannot_write(self.plan.results, error) from error
        try:
            yield
        finally:
            lock.release()

    def survey(self) -> tuple[list[Task], list[Entry]]:
        """The workbooks, and a failure for each folder that can't be read."""
        tasks, errors = self.plan.survey()
        names = [Path(error.filename).relative_to(self.plan.folder).as_posix() for error in errors]
        problem = Notice("cannot-read", "This folder can't be read. Check its permissions.")
        return tasks, [Entry(name, "failed", problems=(problem,)) for name in names]

    def run(
        self, tasks: Sequence[Task], jobs: int, force: bool, seconds: float
    ) -> Generator[Entry, None, None]:
        hashes, due = {}, []
        gone = self.ledger.others(task.name for task in tasks)
        for task in tasks:
            hashes[task.name], last = joined(file_hashes(task.path)), self.ledger.last(task.name)
            if last and not force and self._is_current(last, hashes[task.name], task.recipe):
                yield replace(last, status="unchanged") if last.overview else last
            else:
                due.append(task)
        try:
            with closing(run_tasks(run_task, due, jobs, seconds, SLOW_TO_LOAD)) as answers:
                for task, answer in answers:
                    entry = (
                        answer
                        if isinstance(answer, Entry)
                        else Entry(task.name, "failed", problems=(answer,))
                    )
                    content_hash = entry.content_hash or hashes[task.name]
                    entry = replace(entry, content_hash=content_hash, recipe=task.recipe)
                    self._retire_former_names(entry, gone)
                    yield self._settle(entry, task)
        finally:
            self._sweep(due)

    def _is_current(self, last: Entry, content_hash: str, recipe: str) -> bool:
        if (last.content_hash, last.recipe) != (content_hash, recipe) or last.status == "failed":
            return False
        if last.status == "no input tab":
            return True
        files = [self.plan.results / file for file in last.files]
        # A correction, note or choice of model in the output copy calls for a run too.
        copies = [file for file in files if file.suffix.lower() in WORKBOOKS]
        has_files = all(map(Path.is_file, files)) and all(map(is_disposable, copies))
        return has_files and bool(self.ledger.result(last.name))

    def _settle(self, entry: Entry, task: Task) -> Entry:
        """Compare with the workbook's last run, deal with that run's files, and record this one."""
        results = self.plan.results
        last = self.ledger.last(entry.name) or Entry(entry.name, "failed")
        files = [Path(file) for file in entry.files]
        older = [file for file in self._earlier_files(last, task) if file not in files]
        entry = replace(entry, reported=last.reported, last_change=last.last_change)
        if entry.status == "no input tab" and (last.overview or last.reported or last.is_stale):
            entry = replace(entry, status="failed")  # It was a herd before.
        change = None
        if entry.overview and math.isfinite(entry.overview.estimate):
            reported = Reported.of(entry.overview)
            change = change_between(last.reported, reported, datetime.date.today().isoformat())
            entry = replace(entry, reported=reported, last_change=change or last.last_change)
        if entry.status == "done":
            remove_stale(older, files)
            if task.outputs.report:  # Writing one has marked those that disagree with it.
                older = [file for file in older if file.suffix[1:] not in REPORT_FORMATS]
            if change or entry.content_hash != last.content_hash:
                mark_stale(older)
        else:
            files += (stale := mark_stale(older))
            entry = replace(entry, is_stale=bool(stale))
        names = (
            f.relative_to(results).as_posix() if f.is_relative_to(results) else str(f)
            for f in files
        )
        entry = replace(entry, files=tuple(names))
        try:
            self.ledger.record(entry)
        except PopfitError as error:
            return replace(entry, notes=(*entry.notes, f"Its record was not saved. {error}"))
        return replace(entry, result={})

    def _retire_former_names(self, entry: Entry, gone: Sequence[Entry]) -> None:
        """Marks this herd and year's reports from before its workbook was renamed or moved."""
        if not (new := entry.overview):
            return
        for old in gone:
            if not (old.content_hash and old.overview and _is_same_herd(old.overview, new)):
                continue
            if old.overview.year == new.year:
                files = [self.plan.results / file for file in old.files]
                pages = [file for file in files if file.suffix[1:] in REPORT_FORMATS]
                reports = {page.with_suffix(f".{end}") for page in pages for end in REPORT_FORMATS}
                mark_stale(reports - set(map(Path, entry.files)))
            with suppress(PopfitError):  # It must be run again if it gets its old name back.
                self.ledger.record(replace(old, content_hash=""))

    def _earlier_files(self, last: Entry, task: Task) -> list[Path]:
        """The last run's, and reports in formats that were asked for only before that."""
        files = [self.plan.results / file for file in last.files]
        if last.overview or last.reported:
            folder = self.plan.results / last.folder
            files += [folder / f"{task.stem}.{ending}" for ending in REPORT_FORMATS]
        return list(dict.fromkeys(files))

    def _sweep(self, tasks: Sequence[Task]) -> None:
        """A worker that was killed may have left a temporary file."""
        folders = {self.plan.results, self.ledger.folder}
        for task in tasks:
            folders |= set(filter(None, (task.outputs.output_dir, task.outputs.charts)))
            if task.in_place:
                for path in (task.path, *map(side_copy, (task.path, *side_copies(task.path)))):
                    remove_leftovers(path.parent, path.name)
        for folder in folders:
            remove_leftovers(folder)


def _is_same_herd(old: Overview, new: Overview) -> bool:
    """By its name or, as that may have changed with the file's, by its estimate."""
    return bool(old.identity and old.identity == new.identity) or old.estimate == new.estimate
