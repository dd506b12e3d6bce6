"""Running long work: on all cores or an executor, with a prompt stop on Ctrl-C.

Nothing can tell a busy worker to stop. So a call ``task(before)`` does only a short slice of work,
and returns its runs as they then stand. The task goes on only if it is sent again, and so workers
come free soon after the caller gives up.
"""

import uuid
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from threading import Thread

import numba
import numpy as np

from .._support import _memory
from .._support._inputs import Ints
from .._support._progress import progress
from ._engine.runs import GATHERED, Runs

Task = Callable[[Runs | None], Runs]

_MAX_PENDING_TASKS = 1024  # enough for a cluster, and few enough to poll


def thread_count(bytes_each: float) -> int:
    """As many threads as numba's settings allow and memory can hold, and at least one."""
    try:
        numba.threading_layer()
    except ValueError:  # not started, so no limit was set in code; asking would start it
        allowed = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
    else:
        allowed = numba.get_num_threads()
    return max(1, min(allowed, int(_memory.available() // (bytes_each + _memory.THREAD_BYTES))))


def run_here(task: Task) -> Ints:
    """The gathering time of a single run, which is often over before a thread could start."""
    with progress(1, "run") as bar:
        times, runs = _slice("here", task, None)
        while runs is not None:
            bar.update(0)
            times, runs = _slice("here", task, runs)
    return times


def run(tasks: Sequence[Task], total: int, threads: int, executor: Executor | None = None) -> Ints:
    """The gathering times of the tasks' ``total`` runs, in order. An error cancels the rest.

    They run on ``executor`` if there is one, and otherwise on so many ``threads`` of our own.
    """
    pool = ThreadPoolExecutor(threads) if executor is None else executor
    call = uuid.uuid4().hex
    waiting: deque[tuple[int, Runs | None]] = deque((index, None) for index in range(len(tasks)))
    pending: dict[Future, int] = {}
    times = [np.empty(0, np.int64)] * len(tasks)  # of each task's runs that have gathered
    try:
        with progress(total, "run") as bar:
            while waiting or pending:
                while waiting and len(pending) < _MAX_PENDING_TASKS:
                    index, runs = waiting.popleft()
                    pending[pool.submit(partial(_slice, call, tasks[index], runs))] = index
                wait(pending, timeout=0.2, return_when=FIRST_COMPLETED)
                bar.update(0)
                # Ask each future, since wait() overlooks those that a shutdown has cancelled.
                for future in [future for future in pending if future.done()]:
                    index = pending.pop(future)
                    gathered, runs = future.result()
                    bar.update(len(gathered) - len(times[index]))
                    times[index] = gathered
                    if runs is not None:
                        waiting.appendleft((index, runs))
    finally:
        if executor is None:  # no waiting: a worker may be compiling, which nothing can interrupt
            pool.shutdown(wait=False, cancel_futures=True)
        elif pending:  # Dask takes milliseconds to cancel each one, so the caller does not wait
            Thread(target=_cancel, args=[list(pending)], daemon=True).start()
    return np.concatenate([np.empty(0, np.int64), *times])


def _cancel(futures: list[Future]) -> None:
    for future in futures:
        future.cancel()


def _slice(call: str, task: Task, before: Runs | None) -> tuple[Ints, Runs | None]:
    """Work on a task for a short while. Returns its times so far, and its runs if any must go on.

    ``call`` is unique, because Dask names a task by its arguments, and would take a rerun's task
    for the cancelled one.
    """
    runs = task(before)
    done = runs["phase"] == GATHERED
    return runs["time"][done], None if done.all() else runs
