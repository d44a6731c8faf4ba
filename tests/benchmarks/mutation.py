"""Breaks the code in small ways with mutmut, and lists the breaks that no test notices.

python -m tests.benchmarks.mutation -s SOURCE... -t TESTS... [--sample N]

It works on a copy in build/mutation. See docs/testing.md.
"""

import ast
import json
import os
import random
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import click

PROJECT = Path(__file__).parents[2]
COPY = PROJECT / "build" / "mutation"
RESULTS = COPY.with_suffix(".json")
_NOTICED = {"killed", "timeout", "segfault"}


def _expose_properties(path):
    """mutmut skips decorated methods, and much of the science is in properties."""
    tree = ast.parse(path.read_text("utf-8"))
    for owner in [node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]:
        for method in [node for node in owner.body if isinstance(node, ast.FunctionDef)]:
            decorator = ", ".join(map(ast.unparse, method.decorator_list))
            if decorator in ("property", "cached_property"):
                method.decorator_list = []
                owner.body += ast.parse(f"{method.name} = {decorator}({method.name})").body
    path.write_text(ast.unparse(tree), "utf-8")


def _copy_project(sources, tests):
    shutil.rmtree(COPY, ignore_errors=True)
    for folder in ("popfit", "tests", "templates", "sample_workbooks"):
        shutil.copytree(PROJECT / folder, COPY / folder, ignore=shutil.ignore_patterns("*.pyc"))
    # Typst's threads don't survive mutmut's forks. A test that hung there would count as a kill.
    with (COPY / "popfit/report/typesetting.py").open("a", encoding="utf-8") as file:
        file.write("\n\ndef to_pdf(*_):\n    return b'%PDF'\n")
    paths = [COPY / source for source in sources]
    files = [file for path in paths for file in (path.rglob("*.py") if path.is_dir() else [path])]
    for file in files:
        _expose_properties(file)
    settings = {
        "source_paths": ["popfit"],
        "only_mutate": [file.relative_to(COPY).as_posix() for file in files],
        "also_copy": ["templates", "sample_workbooks"],
        "pytest_add_cli_args": ["-n0", "--tb=no"],
        "pytest_add_cli_args_test_selection": tests,
        # These recase a message or put None for a value, which nearly always just crashes.
        "disable_mutation_types": ["string", "assignment", "argument.removal"],
        "timeout_multiplier": 3,
        "use_git_change_detection": False,
    }
    lines = [f"{name} = {json.dumps(value)}" for name, value in settings.items()]
    project = (PROJECT / "pyproject.toml").read_text("utf-8")
    (COPY / "pyproject.toml").write_text("\n".join([project, "[tool.mutmut]", *lines]), "utf-8")


def _outcomes():
    """Each mutant's file and status."""
    from mutmut.stats import status_by_exit_code

    return {
        name: (meta.relative_to("mutants").with_suffix(""), status_by_exit_code[code])
        for meta in sorted(Path("mutants").rglob("*.py.meta"))
        for name, code in json.loads(meta.read_text("utf-8"))["exit_code_by_key"].items()
    }


def _run(names):
    with Path("mutmut.log").open("a", encoding="utf-8") as log:
        command = [sys.executable, "-m", "mutmut", "run", "--max-children", "1", *names]
        subprocess.run(command, stdout=log, stderr=log, check=False)


@click.command()
@click.option("-s", "--source", "sources", multiple=True, required=True, help="File or folder.")
@click.option("-t", "--tests", multiple=True, required=True, help="Test file or folder.")
@click.option("--sample", default=500, help="How many mutants to try.", show_default=True)
@click.option("--seed", default=1, show_default=True)
@click.option("--survivors", is_flag=True, help="Retry the last survivors, after adding tests.")
def main(sources, tests, sample, seed, survivors):
    _copy_project(sources, tests)
    os.chdir(COPY)
    from mutmut.mutation.diff_apply import get_diff_for_mutant

    # Asked for a mutant that doesn't exist, mutmut makes them all and times the tests, then stops.
    _run(["none"])
    names = sorted(_outcomes())
    if survivors:
        results = json.loads(RESULTS.read_text("utf-8"))
    else:
        results = dict.fromkeys(random.Random(seed).sample(names, min(sample, len(names))))
    tried = sorted(name for name, status in results.items() if status not in _NOTICED)
    _run(tried)
    outcomes = _outcomes()
    if any(outcomes[name][1] == "not checked" for name in tried):
        sys.exit(f"mutmut stopped early. See {COPY / 'mutmut.log'}.")
    for name in tried:
        path, results[name] = outcomes[name]
        if results[name] not in _NOTICED:
            lines = get_diff_for_mutant(name, path=path).splitlines()[2:]
            changed = [line for line in lines if line.startswith(("+", "-"))]
            click.echo("\n".join([f"{name}: {results[name]}", *changed]))
    RESULTS.write_text(json.dumps(results), "utf-8")
    counts = Counter(results.values())
    noticed = sum(counts[status] for status in _NOTICED)
    click.echo(f"Noticed {noticed} of {len(results)} tried, of {len(names)}: {dict(counts)}")


if __name__ == "__main__":
    main()
