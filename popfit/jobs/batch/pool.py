"""Worker processes that can crash or hang without taking the batch down.

The standard pools can't do this: they stop at the first dead worker and can't time one task out.
"""

import _thread
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import wait
from typing import Any, TypeVar

from popfit.basics.notices import Notice
from popfit.basics.tuning import THREAD_LIMITS, tune_process

Task = TypeVar("Task")
Answer = TypeVar("Answer")
_GRACE_SECONDS = 2
# Starting Python and loading the libraries has a limit of its own. Antivirus can make it slow.
_START_SECONDS = 300
# Windows can wait on no more handles than this.
_MOST_WORKERS = 60


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve(connection: Any, work: Callable[[Any], Any], modules: Sequence[str]) -> None:
    tune_process()
    # Ctrl-C is the parent's to handle. Leaving by an exception lets a write clean up after itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    for module in modules:
        import_module(module)
    with suppress(EOFError, OSError):
        connection.send("ready")
        while True:
            connection.send(work(connection.recv()))


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        _thread.interrupt_main(signal.SIGTERM)
        time.sleep(_GRACE_SECONDS)
        os._exit(1)


class _Worker:
    def __init__(self, work: Callable[[Any], Any], modules: Sequence[str], seconds: float) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, work, modules), daemon=True)
        # The worker inherits this, so Ctrl-C can't reach it while it is still starting up.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self.process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        theirs.close()
        self.task: Any = None
        self.deadline = time.monotonic() + _START_SECONDS
        self._seconds, self._is_ready = seconds, False

    def begin(self, task: Any) -> None:
        """The task's clock starts only when the worker is ready for it."""
        self.task = task
        if self._is_ready:
            self.deadline = time.monotonic() + self._seconds
            with suppress(OSError):  # A dead worker shows when its answer is awaited.
                self.connection.send(task)

    def answer(self) -> Any:
        """A notice if the task has failed, and None while it goes on."""
        try:
            if self.connection.poll():
                message = self.connection.recv()
                if self._is_ready:
                    self.task = None
                    return message
                self._is_ready = True
                self.begin(self.task)
        except (EOFError, OSError):
            return Notice("crashed", "The process running it crashed or was stopped. Run it again.")
        if time.monotonic() <= self.deadline:
            return None
        if not self._is_ready:
            return Notice("timeout", "The process for it took too long to start. Run it again.")
        return Notice("timeout", f"It timed out after {self._seconds:g} seconds. Raise --timeout.")

    def stop(self) -> None:
        if self.task is not None:
            self.process.terminate()
            self.process.join(_GRACE_SECONDS)
        self.process.kill()
        self.process.join()
        self.connection.close()


def run_tasks(
    work: Callable[[Task], Answer],
    tasks: Sequence[Task],
    jobs: int,
    seconds: float,
    modules: Sequence[str] = (),
) -> Generator[tuple[Task, Answer | Notice], None, None]:
    """Each task as it ends, with its answer or with why there is none.

    A worker imports `modules` as it starts, which doesn't count against a task's `seconds`.
    """
    os.environ.update(dict.fromkeys(THREAD_LIMITS, "1"))
    waiting, workers = deque(tasks), list[_Worker]()
    try:
        while waiting or workers:
            while waiting and len(workers) < min(jobs, _MOST_WORKERS):
                workers.append(_Worker(work, modules, seconds))
                workers[-1].begin(waiting.popleft())
            soonest = min(worker.deadline for worker in workers) - time.monotonic()
            # Windows notices Ctrl-C only between waits.
            wait([worker.connection for worker in workers], min(max(soonest, 0), 0.5))
            for worker in list(workers):
                task, answer = worker.task, worker.answer()
                if answer is None:
                    continue
                if waiting and not isinstance(answer, Notice):
                    worker.begin(waiting.popleft())
                else:
                    worker.stop()
                    workers.remove(worker)
                yield task, answer
    finally:
        for worker in workers:
            worker.stop()
