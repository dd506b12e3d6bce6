"""Taking runs to their end, compiled where Python agrees, a short slice of work at a time."""

import pickle
import sys
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from .._support import _work
from .._support._contents import packed
from ._compiled import NeedsPython, Stepper, compiled
from ._rule import AFRESH, Rule
from ._run import Run

_OPENING, _SPREAD = 16, 32  # steps that Python checks at the start of a point's runs, and later
_SLICE_SECONDS, _PIECE_SECONDS = 0.2, 0.02  # they affect no result
_BYTES_PER_AGENT = 128  # for a run, and its copies


def steps_to_check(number: int, runs: int, steps: int) -> set[int]:
    """One run's share of the steps that Python checks. The very last is among them."""
    spread = np.linspace(0, steps - 1, _SPREAD).astype(np.int64).tolist()
    return {*range(number, min(_OPENING, steps), runs), *spread[number::runs]}


@dataclass
class Job:
    """A run under way. ``stride`` is how many steps it can take before it looks at the time."""

    rule: Rule
    originals: Mapping[str, Any]  # of the run's parameters
    run: Run
    to_check: set[int]
    is_first: bool  # of the runs with its settings
    finish: Callable[[Run], Any]
    stride: int = 1
    use_numba: bool = True

    def __reduce__(self) -> tuple[Any, ...]:
        """A job reaches another process as bytes, which only a worker unpacks.

        Unpacking a class where it came from would overwrite its methods with copies.
        """
        return bytes, (packed(vars(self)),)


def finish_all(
    jobs: Callable[[], Iterator[Job]], total_steps: int, use_numba: bool, executor: Executor | None
) -> list[Any]:
    """Each job's result. ``jobs`` makes them anew, since Python may have to start again."""
    first = next(jobs())
    stride = _try_opening(first)

    def tasks(use_numba: bool) -> Iterator[_work.Task]:
        for job in jobs():
            yield partial(_advance, replace(job, use_numba=use_numba, stride=stride))

    threads = _work.thread_count(_BYTES_PER_AGENT * len(first.run.x))
    if use_numba:
        try:
            return _work.run(tasks(True), total_steps, "step", threads, executor)
        except NeedsPython as reason:
            print(f"This rule runs in plain Python, which is slower: {reason}.", file=sys.stderr)
    if executor is None:  # Python can use one core only, and here Ctrl-C reaches the rule itself
        return _work.run_here(tasks(False), total_steps, "step")
    return _work.run(tasks(False), total_steps, "step", threads, executor)


def _try_opening(job: Job) -> int:
    """Refuse a rule that does not repeat itself. Return how many steps are sure to be quick."""
    first = _opening(job)  # unwatched, since what the rule calls may fill a cache on first use
    with job.rule.changing_nothing_outside(job.originals):
        started = perf_counter()
        second = _opening(job)
        seconds = perf_counter() - started
    if not first.matches(second):
        raise ValueError(f"the rule did two different things on the same coins. {AFRESH}")
    return max(int(_PIECE_SECONDS * _OPENING / seconds), 1)


def _opening(job: Job) -> Run:
    run = job.run.copy()
    run.take_steps(job.rule, min(_OPENING, run.steps))
    return run


def _advance(start: Job | bytes, latest: Job | bytes | None) -> _work.Slice:
    before = latest or start
    if isinstance(before, bytes):
        before = Job(**pickle.loads(before))
    job = replace(before, run=before.run.copy(), to_check=set(before.to_check))
    earlier = before.run
    take_steps = compiled(job.rule).stepper(job.run) if job.use_numba else None
    deadline = perf_counter() + _SLICE_SECONDS
    # Compiled code cannot change anything outside itself.
    with nullcontext() if job.use_numba else job.rule.changing_nothing_outside(job.originals):
        while job.run.now < job.run.steps and (started := perf_counter()) < deadline:
            stop = min(job.run.now + job.stride, job.run.steps)
            if take_steps:
                earlier = _compiled_piece(job, take_steps, stop, earlier)
            else:
                job.run.take_steps(job.rule, stop)
            if job.run.now == stop and perf_counter() - started < _PIECE_SECONDS:
                job.stride *= 8
    finished = job.run.now == job.run.steps
    value = job.finish(job.run) if finished else job
    return _work.Slice(value, finished, work_done=job.run.now - before.run.now)


def _compiled_piece(job: Job, take_steps: Stepper, stop: int, earlier: Run) -> Run:
    """Take compiled steps towards ``stop``, as far as the next one to check; or check that one.

    ``earlier`` is a copy of the run to go back to. It returns the one to keep.
    """
    run, now = job.run, job.run.now
    if now not in job.to_check:
        stop = min([stop, *(step for step in job.to_check if step > now)])
        if not take_steps(run, stop, True):
            job.to_check.add(run.now)
            job.run = earlier.copy()  # and come to that step again
        return earlier
    if now == 0 and job.is_first:
        compiled(job.rule).forget_branches()  # with other settings, a branch may do something else
    twin = run.copy()
    try:
        twin.take_steps(job.rule, now + 1)
        if not (take_steps(run, now + 1, False) and twin.matches(run)):
            raise NeedsPython(f"compiled by numba, it does something else at t = {now:,}")
    except BaseException:
        compiled(job.rule).forget_branches()  # or the next call would take this one as checked
        raise
    return run.copy()
