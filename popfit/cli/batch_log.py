"""Shows a batch as it runs: a progress bar on a terminal, and otherwise a plain log."""

import datetime
import json
import signal
from contextlib import closing
from pathlib import PurePosixPath
from typing import Any

import click

from popfit.basics.notices import findings_json, problems_of
from popfit.cli.opening import open_best_of
from popfit.cli.progress import progress_bar
from popfit.cli.terminal import Terminal
from popfit.jobs.batch.ledger import Entry
from popfit.jobs.batch.plan import Plan
from popfit.jobs.batch.pool import usable_cores
from popfit.jobs.batch.roll_up.attention import a_few_of, concerns, twins_of
from popfit.jobs.batch.roll_up.files import tally, write_roll_up
from popfit.jobs.batch.runner import Batch
from popfit.presentation.formats import COUNT


def run_and_log(
    plan: Plan, jobs: int | None, force: bool, seconds: float, as_json: bool, opens: bool = False
) -> int:
    """Returns the exit status."""
    terminal, batch = Terminal(to_stderr=as_json), Batch(plan)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with batch.turn(
            lambda: terminal.say("Another batch is using the results folder. Waiting for it.")
        ):
            entries = _run(batch, terminal, jobs or usable_cores(), force, seconds)
            written = write_roll_up(entries, plan.results)
            if as_json:
                click.echo(json.dumps([_as_json(batch, entry) for entry in entries], indent=1))
    except KeyboardInterrupt:
        Terminal(to_stderr=True).say(
            "Stopped. What was finished is kept, and the next run carries on."
        )
        return 1
    except Exception as error:
        Terminal(to_stderr=True).points(map(str, problems_of(error)))
        return 1
    for name, others in twins_of(entries).items():
        terminal.say(f"Duplicate: {name} names the same herd as {a_few_of(others)}.", "yellow")
    for entry in entries:
        if entry.conflict:
            terminal.say(f"{entry.name}: {entry.conflict}", "yellow")
    if raised := [f"{each.title} ({len(each.said)})" for each in concerns(entries)]:
        terminal.say(f"Needs attention: {'; '.join(raised)}.", "yellow")
    terminal.say(tally(entries), "bold")
    terminal.points(map(str, written.problems))
    if written.files:
        terminal.say(f"Roll-up: {written.files[0]}")
    if opens:
        open_best_of(written.files)
    return int(bool(written.problems) or any(entry.status == "failed" for entry in entries))


def _run(batch: Batch, terminal: Terminal, jobs: int, force: bool, seconds: float) -> list[Entry]:
    tasks, entries = batch.survey()
    for entry in entries:
        _log(terminal, entry)
    console = terminal.console
    bar = progress_bar(console)
    with bar, closing(batch.run(tasks, jobs, force, seconds)) as finished:
        counter = bar.add_task("Workbooks", total=len(tasks))
        for entry in finished:
            entries.append(entry)
            bar.advance(counter)
            if not console.is_terminal or entry.status not in ("done", "unchanged"):
                _log(terminal, entry)
    return sorted(entries, key=lambda entry: entry.name)


def _log(terminal: Terminal, entry: Entry) -> None:
    line = f"{datetime.datetime.now():%Y-%m-%d %H:%M:%S} {entry.status:<12} {entry.name}"
    if entry.copy:
        line += f" (read from {entry.copy})"
    if row := entry.overview:
        line += f": {row.model or 'no model'}, {COUNT(row.estimate)}. {row.verdict}."
    terminal.say(line, "red" if entry.status == "failed" else "")
    if entry.status == "failed":
        terminal.points(map(str, entry.problems))
    elif entry.status == "done":
        terminal.points(entry.notes)


def _as_json(batch: Batch, entry: Entry) -> dict[str, Any]:
    result = findings_json(entry.problems)
    if entry.overview:
        result |= entry.result or batch.ledger.result(entry.name)
    read_from = PurePosixPath(entry.folder, entry.copy).as_posix() if entry.copy else entry.name
    return result | {"workbook": entry.name, "status": entry.status, "read_from": read_from}
