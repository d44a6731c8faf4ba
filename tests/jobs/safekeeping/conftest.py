import signal

import pytest

from popfit.jobs.batch import runner


@pytest.fixture
def batches_in_this_process(monkeypatch):
    """Starting a worker takes longer than running a small herd."""
    monkeypatch.setattr(
        runner, "run_tasks", lambda work, tasks, *_: ((task, work(task)) for task in tasks)
    )
    handler = signal.getsignal(signal.SIGTERM)
    yield
    signal.signal(signal.SIGTERM, handler)
