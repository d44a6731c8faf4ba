"""Takes a batch from the survey of the tree to the last workbook."""

import datetime
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import filelock

from popfit.basics.files import cannot_write, remove_leftovers, side_copies, side_copy
from popfit.basics.notices import Notice, PopfitError
from popfit.basics.retrying import patiently
from popfit.jobs.batch.changes import Reported, change_between
from popfit.jobs.batch.ledger import Entry, Ledger
from popfit.jobs.batch.plan import Plan, Task, file_hashes, joined
from popfit.jobs.batch.pool import run_tasks
from popfit.jobs.batch.worker import run_task
from popfit.jobs.safekeeping.stale import mark_stale, remove_stale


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
        for task in tasks:
            hashes[task.name], last = joined(file_hashes(task.path)), self.ledger.last(task.name)
            if last and not force and self._is_current(last, hashes[task.name], task.recipe):
                yield replace(last, status="unchanged") if last.overview else last
            else:
                due.append(task)
        try:
            with closing(run_tasks(run_task, due, jobs, seconds)) as answers:
                for task, answer in answers:
                    entry = (
                        answer
                        if isinstance(answer, Entry)
                        else Entry(task.name, "failed", problems=(answer,))
                    )
                    yield self._settle(
                        replace(
                            entry,
                            content_hash=entry.content_hash or hashes[task.name],
                            recipe=task.recipe,
                        )
                    )
        finally:
            self._sweep(due)

    def _is_current(self, last: Entry, content_hash: str, recipe: str) -> bool:
        if (last.content_hash, last.recipe) != (
            content_hash,
            recipe,
        ) or last.status == "failed":
            return False
        has_files = all((self.plan.results / file).is_file() for file in last.files)
        return last.status == "no input tab" or (has_files and bool(self.ledger.result(last.name)))

    def _settle(self, entry: Entry) -> Entry:
        """Compare with the workbook's last run, deal with that run's files, and record this one."""
        results = self.plan.results
        last = self.ledger.last(entry.name) or Entry(entry.name, "failed")
        files = [Path(file) for file in entry.files]
        older = [results / file for file in last.files if results / file not in files]
        entry = replace(entry, reported=last.reported, last_change=last.last_change)
        if entry.status == "no input tab" and (last.overview or last.reported or last.is_stale):
            entry = replace(entry, status="failed")  # It was a herd before.
        if entry.overview and math.isfinite(entry.overview.estimate):
            reported = Reported.of(entry.overview)
            change = change_between(last.reported, reported, datetime.date.today().isoformat())
            entry = replace(entry, reported=reported, last_change=change or last.last_change)
        if entry.status == "done":
            remove_stale(older, files)
            if entry.content_hash != last.content_hash:
                mark_stale(older)  # Such as a PDF, now that only HTML is asked for.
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
