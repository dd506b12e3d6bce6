"""Long work on all cores or an executor, with a prompt stop on Ctrl-C.

Nothing can tell a busy worker to stop. So a task does only a short slice of work when it is called,
and goes on only if it is sent again. Workers thus come free soon after the caller gives up.
"""

import uuid
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from itertools import islice
from threading import Thread
from typing import Any, NamedTuple

import numba

from . import _inputs
from ._progress import progress

_MAX_PENDING_TASKS = 1024  # enough for a cluster, and few enough to poll
_PENDING_PER_THREAD = 4


class Slice(NamedTuple):
    """Where a task stands. ``value`` is its result if it is finished, and otherwise its state."""

    value: Any
    finished: bool
    work_done: int  # in this slice, in the units of the progress bar


# It is called with None, and then with its last state, which it must leave unchanged.
Task = Callable[[Any], Slice]


def check_executor(executor: Any) -> None:
    if executor is not None and not isinstance(executor, Executor):
        rule = "executor must be a concurrent.futures.Executor (for Dask, client.get_executor())"
        raise TypeError(f"{rule}, got {_inputs.shown(executor)}")


def thread_count(bytes_each: float) -> int:
    """As many threads as numba's settings allow and memory can hold, and at least one."""
    try:
        numba.threading_layer()
    except ValueError:  # not started, so no limit was set in code; asking would start it
        allowed = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
    else:
        allowed = numba.get_num_threads()
    return max(1, min(allowed, int(_inputs.free_memory() // bytes_each)))


def run_here(tasks: Iterable[Task], total: int, unit: str) -> list[Any]:
    """The tasks' results, from this thread, for work that would gain nothing from another."""
    results = []
    with progress(total, unit) as bar:
        for task in tasks:
            value, finished = None, False
            while not finished:
                value, finished, work_done = task(value)
                bar.update(work_done)
            results.append(value)
    return results


def run(
    tasks: Iterable[Task], total: int, unit: str, threads: int, executor: Executor | None = None
) -> list[Any]:
    """The tasks' results, in order. An error cancels the rest.

    They run on ``executor`` if there is one, and otherwise on so many ``threads`` of our own.
    """
    pool = ThreadPoolExecutor(threads) if executor is None else executor
    most_pending = _PENDING_PER_THREAD * threads if executor is None else _MAX_PENDING_TASKS
    call, waiting = uuid.uuid4().hex, enumerate(tasks)
    pending: dict[Future, tuple[int, Task]] = {}
    results: dict[int, Any] = {}

    def send(index: int, task: Task, state: Any) -> None:
        pending[pool.submit(partial(_slice, call, task, state))] = index, task

    try:
        with progress(total, unit) as bar:
            while True:
                for index, task in islice(waiting, most_pending - len(pending)):
                    send(index, task, None)
                if not pending:
                    return [results[index] for index in range(len(results))]
                wait(pending, timeout=0.2, return_when=FIRST_COMPLETED)
                bar.update(0)
                # Ask each future, since wait() overlooks those that a shutdown has cancelled.
                for future in [future for future in pending if future.done()]:
                    index, task = pending.pop(future)
                    value, finished, work_done = future.result()
                    bar.update(work_done)
                    if finished:
                        results[index] = value
                    else:
                        send(index, task, value)
    finally:
        if executor is None:  # no waiting: a worker may be compiling, which nothing can interrupt
            pool.shutdown(wait=False, cancel_futures=True)
        elif pending:  # Dask takes milliseconds to cancel each one, so the caller does not wait
            Thread(target=_cancel, args=[list(pending)], daemon=True).start()


def _cancel(futures: list[Future]) -> None:
    for future in futures:
        future.cancel()


def _slice(call: str, task: Task, state: Any) -> Slice:
    """Dask names a task by its arguments. ``call`` tells a rerun from a cancelled one."""
    return task(state)
