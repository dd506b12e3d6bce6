"""Sampling the gathering time."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _approach, _exact, _inputs, _leap
from ._inputs import Ints, Seed
from ._work import run_tasks, stop_flag

Streams: TypeAlias = NDArray[np.uint64]
Method: TypeAlias = Literal["auto", "step", "leap"]

# Costs in steps, for choosing a method and for cutting work into tasks.
_LEAP_OVERHEAD = 12_000
_TASK_COST = 2e7


def gathering_times(
    x0: ArrayLike, epsilon: float, runs: int, *, method: Method = "auto", rng: Seed = None
) -> Ints:
    """For independent runs from one start, the first step at which the core spans at most 1.

    Runs use all cores, each with its own random stream, so a seed gives the same result on any
    number of threads. ``NUMBA_NUM_THREADS`` limits the threads.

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
        impossible. Both sample the same law exactly, but give different values for one seed.
        ``"auto"`` picks the faster from ``x0`` and ``epsilon``.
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
    _inputs.fits_in_memory(f"runs={runs}", 48 * runs)
    check_method(method)
    sampler = Sampler(keys[np.newaxis], epsilon, method)
    streams = draw_streams(runs, _inputs.generator(rng))
    # Threads would cost more than a job of milliseconds. The second term allows for a long tail.
    if runs * sampler.cost + (1 - 2 * epsilon) ** -2 < _TASK_COST / 20:
        return sampler.times(streams, stop_flag())
    size = int(max(1, min(_TASK_COST / sampler.cost, runs / 16)))
    tasks = [streams[first : first + size] for first in range(0, runs, size)]
    times = run_tasks(sampler.times, tasks, [len(task) for task in tasks])
    return np.concatenate([np.empty(0, np.int64), *times])


def check_method(method: Any) -> None:
    if not isinstance(method, str) or method not in ("auto", "step", "leap"):
        raise ValueError(f'method must be "auto", "step" or "leap", got {_inputs.shown(method)}')


def draw_streams(runs: int, rng: np.random.Generator) -> Streams:
    """A random SFC64 state for each run."""
    return rng.integers(0, 2**64, (runs, 3), dtype=np.uint64)


def seek(generator: np.random.Generator, stream: Streams) -> None:
    """Put an SFC64 generator at the start of a stream."""
    state = {"state": [*stream.tolist(), 1]}
    generator.bit_generator.state = {
        "bit_generator": "SFC64",
        "state": state,
        "has_uint32": 0,
        "uinteger": 0,
    }


def _rough_moves(keys: Ints) -> float:
    """About the moves each side makes: half the summed distance to the median."""
    half = keys.shape[1] // 2
    distances = (keys[:, -half:][:, ::-1] - keys[:, :half]) / _exact.UNIT
    # A lone far extremist need not come home before the core gathers.
    distances[:, 0] = np.minimum(distances[:, 0], 2 * distances[:, 1:].sum(axis=1) + 2)
    return float(distances.sum(axis=1).max() / 2)


class Sampler:
    """Gathering times of the societies in the rows of ``keys``."""

    def __init__(
        self, keys: Ints, epsilon: float, method: str, shortest_leap: int = _leap.SHORTEST_LEAP
    ) -> None:
        self._starts = _approach.both_sides(keys)
        self._epsilon, self._shortest_leap = epsilon, shortest_leap
        drift, n = 1 - 2 * epsilon, keys.shape[1]
        stepping = _rough_moves(keys) / drift + 20
        if stepping > _inputs.MAX_COUNT / 16:
            raise ValueError(
                f"epsilon={epsilon!r} is too near 0.5 for this society: its gathering time, "
                f"about {stepping:.1e}, must fit in a 64-bit integer"
            )
        leaping = _LEAP_OVERHEAD + n + (n / 2 + 400) / drift
        leaps = method == "leap" or (method == "auto" and leaping < stepping)
        self.cost = leaping if leaps else stepping
        self._tables = _leap.tables(self._starts) if leaps else None

    def times(self, streams: Streams, stop: Ints) -> Ints:
        """A gathering time for each stream: all of the one society, or one for each society."""
        societies, _, n = self._starts.shape
        threshold, work = _approach.outward_threshold(self._epsilon), _approach.workspace(n)
        none = np.zeros(2, np.int64)

        def step(row: int, starts: Ints, moves: Ints, depths: Ints, coins: Streams) -> Ints:
            edges = self._starts[row, 0, 1], self._starts[row, 1, 1]
            return _approach.step_until_gathered(
                starts, edges, moves, depths, threshold, coins, *work, stop
            )

        if self._tables is None:
            shares = enumerate(streams.reshape(societies, len(streams) // societies, 3))
            return np.concatenate(
                [step(row, self._starts[row], none, none, share) for row, share in shares]
            )

        sums, order = self._tables
        restarts, times = np.empty((2, n), np.int64), np.zeros(len(streams), np.int64)
        rng = np.random.Generator(np.random.SFC64(0))
        for run, stream in enumerate(streams):
            if stop[0]:
                break
            row = run % societies
            seek(rng, stream)
            society = self._starts[row], sums[row], order[row]
            time, moves, depths = _leap.leap(
                *society, self._epsilon, rng, self._shortest_leap, restarts, stop
            )
            rest = rng.bit_generator.random_raw((1, 3))
            times[run] = time + step(row, restarts, moves, depths, rest)[0]
        return times
