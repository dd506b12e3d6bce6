"""Running long work: progress bars, all cores, and a prompt stop on Ctrl-C."""

import sys
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any, TypeVar

import numba
import numpy as np
from tqdm import tqdm

from ._inputs import Ints

Result = TypeVar("Result")
_MAX_PENDING_TASKS = 1024


def progress(total: int | None, unit: str) -> tqdm:
    """A bar that appears after two seconds in a terminal or notebook; TQDM_DISABLE=1 hides it."""
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    hidden = {} if watched else {"disable": True}
    return tqdm(total=total, unit=unit, unit_scale=True, delay=2, leave=False, miniters=0, **hidden)


def stop_flag() -> Ints:
    """A flag that compiled loops poll, because they cannot see Ctrl-C."""
    return np.zeros(1, np.int64)


def run_tasks(
    function: Callable[[Any, Ints], Result],
    tasks: Sequence[Any],
    runs: Sequence[int],
    executor: Executor | None = None,
) -> list[Result]:
    """``function(task, stop)`` for each task, in order, on all cores or on ``executor``.

    ``runs`` gives each task's share of the progress bar.
    """
    stop = stop_flag()
    pool = ThreadPoolExecutor(numba.get_num_threads()) if executor is None else executor
    waiting = iter(enumerate(tasks))
    pending: dict[Future[Result], int] = {}
    results: dict[int, Result] = {}
    try:
        with progress(sum(runs), "run") as bar:
            while len(results) < len(tasks):
                for index, task in islice(waiting, _MAX_PENDING_TASKS - len(pending)):
                    pending[pool.submit(function, task, stop)] = index
                finished, _ = wait(pending, timeout=0.2, return_when=FIRST_COMPLETED)
                bar.update(sum(runs[pending[future]] for future in finished))
                for future in finished:
                    results[pending.pop(future)] = future.result()
    finally:
        stop[0] = 1
        for future in pending:
            future.cancel()
        if executor is None:
            pool.shutdown(wait=False)  # a worker may be compiling, which nothing can interrupt
    return [results[index] for index in range(len(tasks))]
