"""Tells the user what an import wrote, what it left out and what still needs them."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from popfit.basics.notices import Notice, problems_of
from popfit.basics.wording import counted, listed
from popfit.cli.terminal import Terminal
from popfit.importing.herds import Export
from popfit.jobs.import_table import Imported
from popfit.workbook.settings.setting_list import SETTINGS

_NAMES_SHOWN = 8
_USUAL = SETTINGS["usually_classified"].name
_AGAIN = "on each Settings tab, or import into an empty folder with"
_NO_SAMPLE = (
    f"Some male ratios have no counts or SE. Fill in '{_USUAL}' {_AGAIN} --usual-classified N."
)
_NO_BOUNDS = (
    "popfit has survival bounds only for deer, elk and pronghorn. Fill in the juvenile and adult "
    f"survival bounds {_AGAIN} --juvenile-bounds LOW HIGH --adult-bounds LOW HIGH."
)


def _needs(obstacles: Sequence[Notice]) -> tuple[str, ...]:
    """Each thing to do, said once."""
    cells: dict[str, list[str]] = {}
    for obstacle in obstacles:
        if obstacle.code == "unknown-species":
            cells[_NO_BOUNDS] = []
        elif _USUAL in obstacle.message:
            cells[_NO_SAMPLE] = []
        else:
            cells.setdefault(obstacle.message, []).extend(filter(None, [obstacle.cell]))
    return tuple(f"{_few(at)}: {need}" if at else need for need, at in cells.items())


def _few(names: list[str]) -> str:
    if len(names) > _NAMES_SHOWN:
        names = [*names[: _NAMES_SHOWN - 1], f"{len(names) - _NAMES_SHOWN + 1} more"]
    return listed(names)


def _some(results: Sequence[Imported]) -> str:
    return _few([result.path.name for result in results])


class ImportLog:
    def __init__(self, table: Path, folder: Path) -> None:
        self._table, self._folder = table, folder
        self._out, self._errors = Terminal(), Terminal(to_stderr=True)
        self._failed = False

    def refused(self, error: Exception, notes: Sequence[Notice]) -> None:
        self._notes(notes)
        problems = problems_of(error)
        headline = f"{self._table}: {counted(len(problems), 'problem')}. Nothing was written."
        self._fail(headline, problems)

    def follow(self, export: Export, results: Iterable[Imported], notes: Sequence[Notice]) -> int:
        """Prints each workbook as it is written, then the rest. Returns the exit status."""
        self._out.say(f"{self._table.name}: {counted(len(export.herds), 'herd')}", "bold")
        done = []
        for result in results:
            done.append(result)
            if result.is_written:
                self._written(result)
        self._notes(notes)
        written = [result for result in done if result.is_written]
        self._not_ready(written, export.missing)
        self._not_written(done, export.problems)
        ready = 0 if export.missing else sum(not result.obstacles for result in written)
        total = f"\nWrote {counted(len(written), 'workbook')} in {self._folder}"
        self._out.say(total + (f"; {ready} ready to run." if written else "."), "bold")
        if any(result.warnings for result in written):
            self._out.say("popfit check lists a workbook's warnings.")
        if ready:
            self._out.say(f'Next: popfit batch "{self._folder}"')
        return int(self._failed)

    def _written(self, result: Imported) -> None:
        herd = result.herd
        details = [herd.species, f"{min(herd.figures)}-{max(herd.figures)}"]
        if not result.path.stem.startswith(herd.name) or result.path.stem.endswith(")"):
            details.insert(0, f"'{herd.name}'")
        if result.obstacles:
            details.append("can't be run yet")
        elif result.warnings:
            details.append(counted(len(result.warnings), "warning"))
        self._out.say(f"  {result.path.name}: {', '.join(details)}")

    def _notes(self, notes: Sequence[Notice]) -> None:
        if notes:
            self._out.say("\nNotes", "bold")
            self._out.points(map(str, notes))

    def _not_ready(self, written: Sequence[Imported], missing: Sequence[str]) -> None:
        if written and missing:
            self._out.say(f"\nThe table has no column for {listed(missing, 'or')}.", "bold yellow")
            self._out.points(["A blank harvest counts as 0, so type it in before you run a herd."])
        waiting: dict[tuple[str, ...], list[Imported]] = {}
        for result in written:
            if result.obstacles:
                waiting.setdefault(_needs(result.obstacles), []).append(result)
        for needs, results in waiting.items():
            self._out.say(f"\n{_some(results)} can't be run yet.", "bold yellow")
            self._out.points(needs)

    def _not_written(self, done: Sequence[Imported], loose: Sequence[Notice]) -> None:
        if loose:
            self._fail("\nSome rows were not imported.", loose)
        for result in done:
            if result.problems:
                count = counted(len(result.problems), "problem")
                self._fail(
                    f"\n{result.herd.name}: {count}. No workbook was written.", result.problems
                )
        if there := [result for result in done if result.was_there]:
            names = listed(result.path.name for result in there)
            advice = Notice("exists", "To import such a herd afresh, choose another folder.")
            self._fail(f"\nAlready there, and left alone: {names}.", [advice])

    def _fail(self, headline: str, problems: Sequence[Notice]) -> None:
        self._failed = True
        self._errors.say(headline, "bold red")
        self._errors.points(map(str, problems))
