"""Takes each herd once from the files that a wildcard matched.

The shell, or click on Windows, has expanded the wildcard by now, so any list is treated as one.
"""

from collections.abc import Sequence
from pathlib import Path

import click

from popfit.basics.files import side_copies


def each_herd_once(
    context: click.Context, _argument: click.Parameter, paths: Sequence[Path]
) -> tuple[Path, ...]:
    """The callback of the `workbooks` argument."""
    # Excel's lock file is kept only if it is all there is, so that the error can name it.
    kept = [path for path in paths if not path.name.startswith("~$")] or list(paths)
    for original in sorted(kept, key=lambda path: len(path.name)):
        if original.name and original in kept and side_copies(original):
            for path in _passed_over(original, kept, context.command.name == "run"):
                kept.remove(path)
    return tuple(kept)


def _passed_over(original: Path, given: Sequence[Path], warns_itself: bool) -> list[Path]:
    from popfit.jobs.safekeeping.side_copies import home_of

    family = [path for path in (original, *side_copies(original)) if path in given]
    home = home_of(original)
    chosen = home.path if home.path in family else original
    others = [path for path in family if path != chosen]
    said = [f"Skipped {path}, which is the same herd as {chosen.name}." for path in others]
    if home.path == chosen or not warns_itself:
        notices = (home.overtakes(original) if home.path != chosen else None, home.conflict)
        said += map(str, filter(None, notices))
    for line in said:
        click.echo(line, err=True)
    return others
