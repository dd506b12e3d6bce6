"""Gathering times over a grid of parameters."""

from concurrent.futures import Executor
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import _inputs, _work
from .._support._inputs import Seed
from . import _society
from ._engine.coins import draw_streams
from ._engine.runs import Runs
from ._engine.sampler import BYTES_PER_AGENT, Sampler
from ._gathering import Method, check_method, joined

# Tasks are cut by these alone, never by the number of workers, so that results are reproducible.
_RUNS_PER_TASK = 128
_AGENTS_PER_TASK = 2**17
_BYTES_PER_RUN = 64  # its five columns, and copies on the way


def sweep(
    n: ArrayLike,
    core_span: ArrayLike,
    epsilon: ArrayLike,
    runs: int,
    *,
    method: Method = "auto",
    rng: Seed = None,
    executor: Executor | None = None,
) -> dict[str, NDArray[Any]]:
    """Gathering times for every combination of parameters, with a fresh society in each run.

    Parameters
    ----------
    n, core_span
        As in `uniform_society`; each is a number or a list.
    epsilon
        The probability of an outward jump; a number or a list.
    runs
        How many runs to make for each combination.
    method
        As in `gathering_times`.
    rng
        A seed, or anything else that ``numpy.random.default_rng`` takes.
    executor
        Any ``concurrent.futures.Executor``, such as Dask's ``client.get_executor()``. It is left
        running. The default uses this machine's cores; the results are the same bit for bit.

        After Ctrl-C the call returns at once, and the tasks that wait are cancelled in the
        background. A busy worker first ends its slice of work, usually a fraction of a second.
        But a terminal also sends Ctrl-C to the worker processes that your program started, and
        Dask's then exit. So after that, start a new ``LocalCluster``.

    Returns
    -------
    dict
        Equal-length columns ``n, core_span, epsilon, run, time``, ready for
        ``pandas.DataFrame``. The earlier a column, the slower it varies.

    Examples
    --------
    >>> table = el.sweep([10, 20], 30, 0.1, runs=2, rng=1)
    >>> table["n"].tolist(), table["run"].tolist()
    ([10, 10, 20, 20], [0, 1, 0, 1])
    """
    pairs = product(_listed("n", n), _listed("core_span", core_span))
    sizes = [_society.checked_size(*pair) for pair in pairs]
    epsilons = [_inputs.epsilon(value) for value in _listed("epsilon", epsilon)]
    runs = _inputs.count("runs", runs)
    combinations = len(sizes) * len(epsilons)
    total = runs * combinations
    _inputs.fits_in_memory(f"runs={runs} for {combinations} combinations", _BYTES_PER_RUN * total)
    check_method(method)
    _work.check_executor(executor)

    entropy = _inputs.generator(rng).integers(0, 2**32, 4).tolist()
    grid = [(*size, value) for size, value in product(sizes, epsilons)]
    ns, spans, values = zip(*grid, strict=True)
    tasks = []
    for index, point in enumerate(grid):
        batch = max(1, min(_RUNS_PER_TASK, _AGENTS_PER_TASK // point[0]))
        for first in range(0, runs, batch):
            seed = (*entropy, index, first)
            tasks.append(partial(_run, point, min(batch, runs - first), method, seed))
    threads = _work.thread_count(BYTES_PER_AGENT * max(ns))
    times = joined(_work.run(tasks, total, "run", threads, executor))

    return {
        "n": np.repeat(np.array(ns, np.int64), runs),
        "core_span": np.repeat(spans, runs),
        "epsilon": np.repeat(values, runs),
        "run": np.tile(np.arange(runs), combinations),
        "time": times,
    }


def _listed(name: str, value: Any) -> list[Any]:
    if _inputs.is_scalar(name, value):
        return [value]
    values = _inputs.real_array(name, value, ndim=1)
    if values.size == 0:
        raise ValueError(f"{name} must hold at least one value, got {_inputs.shown(value)}")
    return list(values)


def _run(point: tuple, runs: int, method: str, seed: tuple, before: Runs | None) -> _work.Slice:
    """A plain function of plain data, so that any executor can send it and safely repeat it."""
    n, core_span, epsilon = point
    rng = np.random.default_rng(seed)
    keys = _society.uniform_keys(n, core_span, runs, rng)
    return Sampler(keys, epsilon, method).task(draw_streams(runs, rng), before)
