import os
import sys
import time

from popfit.jobs.batch import pool

LIMIT = 2


def misbehave(task):
    if task == "crash":
        os._exit(3)
    time.sleep(600 if task == "hang" else 0)
    return os.environ["RAYON_NUM_THREADS"]


def is_loaded(module):
    return module in sys.modules


def codes(answers):
    return {task: getattr(answer, "code", answer) for task, answer in answers}


def test_a_crash_or_a_timeout_costs_only_its_task():
    answers = pool.run_tasks(misbehave, ["hang", "crash", "first", "second"], 2, LIMIT)
    assert codes(answers) == {"hang": "timeout", "crash": "crashed", "first": "1", "second": "1"}


def slow_library(folder, monkeypatch, seconds):
    (folder / "slow.py").write_text(f"import time; time.sleep({seconds})", "utf-8")
    monkeypatch.syspath_prepend(folder)
    return ["slow"]


def test_a_slow_start_does_not_count_against_a_task(tmp_path, monkeypatch):
    modules = slow_library(tmp_path, monkeypatch, LIMIT + 1)
    assert codes(pool.run_tasks(is_loaded, modules, 1, LIMIT, modules)) == {"slow": True}


def test_a_start_that_never_ends_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "_START_SECONDS", 0.5)
    modules = slow_library(tmp_path, monkeypatch, 600)
    [(_, notice)] = pool.run_tasks(is_loaded, modules, 1, 600, modules)
    assert "too long to start" in notice.message
