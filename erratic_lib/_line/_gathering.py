"""Sampling the gathering time."""

from functools import partial
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._support import _exact, _inputs, _work
from .._support._inputs import Ints, Seed
from ._engine.coins import draw_streams
from ._engine.sampler import BYTES_PER_AGENT, Sampler

Method: TypeAlias = Literal["auto", "step", "leap"]

_MAX_RUNS_PER_TASK = 2**12  # so that the runs under way take little memory
_BYTES_PER_RUN = 48  # its stream, and its time twice over


def gathering_times(
    x0: ArrayLike, epsilon: float, runs: int, *, method: Method = "auto", rng: Seed = None
) -> Ints:
    """For independent runs from one start, the first step at which the core spans at most 1.

    Runs use all cores, each with its own random stream, so a seed gives the same result on any
    number of threads. ``NUMBA_NUM_THREADS`` and ``numba.set_num_threads`` limit the threads.

    Parameters
    ----------
    x0
        The opinions of at least three agents, in any order.
    epsilon
        The probability that an extremist jumps outward, from 0 to below 0.5.
    runs
        How many runs to make.
    method
        ``"step"`` tosses every coin. ``"leap"`` skips the stretches in which gathering is
        impossible. Both sample the same law, but give different values for one seed. ``"auto"``
        leaps if the run is long. Leaping uses NumPy's binomial sampler, which NumPy 2.5 corrected
        slightly, so a few seeded runs in a thousand differ across that version.
    rng
        A seed, or anything else that ``numpy.random.default_rng`` takes.

    Returns
    -------
    int64[runs]

    Examples
    --------
    >>> el.gathering_times([0, 1.5, 4.25, 6], epsilon=0, runs=2).tolist()
    [3, 3]
    """
    keys = _exact.society_keys(x0)
    epsilon = _inputs.epsilon(epsilon)
    runs = _inputs.count("runs", runs)
    check_method(method)
    memory = BYTES_PER_AGENT * keys.size + _BYTES_PER_RUN * runs
    _inputs.fits_in_memory(f"runs={runs} from an x0 of {keys.size} agents", memory)
    sampler = Sampler(keys[np.newaxis], epsilon, method)
    streams = draw_streams(runs, _inputs.generator(rng))
    if runs == 1:  # which is often over before a thread could start
        return _work.run_here([partial(sampler.task, streams)], 1, "run")[0]
    threads = _work.thread_count(2 * keys.nbytes)  # each has its own landings, for both sides
    size = max(1, min(runs // threads, _MAX_RUNS_PER_TASK))
    tasks = [partial(sampler.task, streams[i : i + size]) for i in range(0, runs, size)]
    return joined(_work.run(tasks, runs, "run", threads))


def joined(times: list[Ints]) -> Ints:
    """The times of all the tasks, of which there may be none."""
    return np.concatenate([np.empty(0, np.int64), *times])


def check_method(method: Any) -> None:
    if not isinstance(method, str) or method not in ("auto", "step", "leap"):
        raise ValueError(f'method must be "auto", "step" or "leap", got {_inputs.shown(method)}')
