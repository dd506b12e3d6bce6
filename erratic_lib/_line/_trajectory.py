"""Following one society step by step."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import _exact, _inputs
from .._support._exact import UNIT
from .._support._inputs import Bools, Floats, Ints, Seed
from .._support._progress import chunks, progress
from ._engine.after_gathering import Gathered
from ._engine.before_gathering import Approach
from ._engine.individuals import Individuals
from ._engine.rows import LEFT, NET, OUTER, RIGHT

if TYPE_CHECKING:
    import pandas as pd

_CHUNK = 2**15  # steps between two chances to see Ctrl-C; their coins stay in the CPU's cache
_VALUES_PER_CHUNK = 2**23  # likewise, where rows are wide
_COINS_UNTIL_GATHERED = 2**12  # drawn at a time; this decides where ``rng`` is left
_BYTES_PER_ROW, _BYTES_PER_AGENT = 128, 192
_FIELDS = "left", "right", "core_left", "core_right", "core_mean", "centroid"


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A society's history. Row 0 is the start.

    Attributes
    ----------
    time : int64[rows]
        The step that each row records.
    left, right : float64[rows]
        The two extremists.
    core_left, core_right, core_mean : float64[rows]
        The ends and the mean of the core, which is everybody else.
    centroid : float64[rows]
        The mean of all agents.
    final : float64[n]
        Everybody after the last step, sorted, whether or not that step has a row.
        To follow particular agents, use `paths`.
    gathered_at : int or None
        The first step at which the core spans at most 1, or None if it has not come.
    """

    time: Ints
    left: Floats
    right: Floats
    core_left: Floats
    core_right: Floats
    core_mean: Floats
    centroid: Floats
    final: Floats
    gathered_at: int | None

    @property
    def span(self) -> Floats:
        """The distance between the extremists, ``right - left``, in each row."""
        # In keys, so that a span of exactly 2 is not rounded to just below it.
        return _exact.to_positions(_exact.to_keys(self.right) - _exact.to_keys(self.left))

    def to_frame(self) -> "pd.DataFrame":
        """The rows as a table, with a column for ``time``, each float field and ``span``.

        Examples
        --------
        >>> el.replay([0, 3, 4, 9], [(False, True)]).to_frame()
           time  left  right  core_left  core_right  core_mean  centroid  span
        0     0   0.0    9.0        3.0         4.0        3.5       4.0   9.0
        1     1   1.0   10.0        3.0         4.0        3.5       4.5   9.0
        """
        import pandas as pd

        return pd.DataFrame({name: getattr(self, name) for name in ("time", *_FIELDS, "span")})

    def __repr__(self) -> str:
        return (
            f"<Trajectory of {self.final.size} agents: {self.time.size} rows "
            f"to step {self.time[-1]}, gathered_at={self.gathered_at}>"
        )


def simulate(
    x0: ArrayLike, epsilon: float, steps: int, *, every: int = 1, rng: Seed = None
) -> Trajectory:
    """Run the model. This is `replay` with the coins ``rng.random((steps, 2)) < epsilon``.

    Parameters
    ----------
    x0
        The opinions of at least three agents, in any order.
    epsilon
        The probability that an extremist jumps outward, from 0 to below 0.5.
    steps
        How many steps to take.
    every
        Keep a row for steps 0, ``every``, ``2 * every``, ... Memory grows only with the rows.
    rng
        A seed, or anything else that ``numpy.random.default_rng`` takes.

    Examples
    --------
    >>> run = el.simulate([0, 1.5, 4.25, 6], epsilon=0, steps=5)
    >>> run.gathered_at, run.final.tolist()
    (3, [2.25, 3.0, 3.0, 3.5])
    """
    keys = _exact.society_keys(x0)
    epsilon, steps, every = _checked(epsilon, steps, every)
    return _record(keys, _coins(epsilon, steps, _inputs.generator(rng)), steps, every)


def paths(x0: ArrayLike, epsilon: float, steps: int, *, every: int = 1, rng: Seed = None) -> Floats:
    """Run the model and follow every agent. The arguments and the coins are as in `simulate`.

    Of several agents tied at the left end, the first in ``x0`` moves; at the right end, the last.

    Returns
    -------
    float64[steps // every + 1, n]
        Row ``r`` is the society at step ``r * every``. Agents keep their order in ``x0``.

    Examples
    --------
    >>> el.paths([6, 0, 0, 2.5], epsilon=0, steps=2).tolist()
    [[6.0, 0.0, 0.0, 2.5], [5.0, 1.0, 0.0, 2.5], [4.0, 1.0, 1.0, 2.5]]
    """
    keys = _exact.agent_keys(x0)
    epsilon, steps, every = _checked(epsilon, steps, every)
    generator, size = _inputs.generator(rng), steps // every + 1
    _check_room(keys, steps, every, bytes_per_row=keys.nbytes)

    society, rows = Individuals(keys), np.empty((size, keys.size))
    rows[0] = _exact.to_positions(keys)
    for start, stop in chunks(steps, min(_CHUNK, every * max(1, _VALUES_PER_CHUNK // keys.size))):
        society.follow(generator.random((stop - start, 2)) < epsilon, start, every, rows)
    return rows


def replay(x0: ArrayLike, outward: ArrayLike) -> Trajectory:
    """Run the model with given coins.

    Parameters
    ----------
    x0
        The opinions of at least three agents, in any order.
    outward : bool[steps, 2]
        For each step, whether the left and the right extremist jump away from the rest.

    Examples
    --------
    >>> el.replay([0, 3, 4, 9], [(False, True)]).final.tolist()
    [1.0, 3.0, 4.0, 10.0]
    """
    keys = _exact.society_keys(x0)
    coins = _inputs.array("outward", outward)
    if coins.shape == (0,):
        coins = coins.reshape(0, 2)
    if coins.ndim != 2 or coins.shape[1] != 2:
        raise ValueError(f"outward must have shape (steps, 2), got shape {coins.shape}")
    if coins.dtype != bool:
        valid = np.isin(coins, (0, 1)) if coins.dtype.kind in "iuf" else _are_coins(coins)
        way_out = "True or 1 is a jump outward"
        _inputs.require(valid, "outward must hold True or False", coins, outward, way_out)
    parts = (np.array(coins[a:b], dtype=bool, order="C") for a, b in chunks(len(coins), _CHUNK))
    return _record(keys, parts, len(coins), every=1)


def _are_coins(items: NDArray[Any]) -> Bools:
    valid = (isinstance(x, int | float | np.number | np.bool_) and x in (0, 1) for x in items.flat)
    return np.fromiter(valid, bool).reshape(items.shape)


def span_counts(x0: ArrayLike, epsilon: float, steps: int, *, rng: Seed = None) -> Ints:
    """Run until the society gathers, then count its spans over ``steps`` more steps.

    The span is the distance between the extremists. The other arguments are as in `simulate`.
    Every coin is tossed, before gathering too, so a very wide start is slow.

    Returns
    -------
    int64[largest span + 1]
        ``counts[k]`` is the number of steps with ``k <= span < k + 1``.

    Examples
    --------
    >>> el.span_counts([0, 0.25, 0.5, 0.75], epsilon=0, steps=10).tolist()
    [5, 5]
    """
    keys = _exact.society_keys(x0)
    epsilon, steps, _ = _checked(epsilon, steps, every=1)
    generator = _inputs.generator(rng)
    _check_room(keys, steps, every=1, bytes_per_row=0)

    # 1. Gather, with an ``every`` so large that no row is kept. Coins left over are used next.
    approach, unused = Approach(keys), np.empty((0, 2), bool)
    with progress(None, "step") as bar:
        while not approach.gathered:
            outward = generator.random((_COINS_UNTIL_GATHERED, 2)) < epsilon
            taken = approach.follow(outward, 0, _inputs.MAX_COUNT, np.empty((0, 5), np.int64))
            unused = outward[taken:][:steps]
            bar.update(taken)

    # 2. Count, making room before each chunk for the widest span that it could bring.
    society, counts = Gathered(approach.keys()), np.zeros(0, np.int64)
    for outward in itertools.chain([unused], _coins(epsilon, steps - len(unused), generator)):
        if (largest := society.largest_span(len(outward))) >= counts.size:
            request = f"counting spans up to {largest} from this x0"
            way_out = "move each extremist nearer the core by an even whole number"
            _inputs.fits_in_memory(request, counts.itemsize * largest, way_out)
            counts.resize(largest + 1, refcheck=False)  # in place, adding zeros
        society.count_spans(outward, counts)
    counts.resize(np.flatnonzero(counts).max(initial=-1) + 1, refcheck=False)
    return counts


def _checked(epsilon: Any, steps: Any, every: Any) -> tuple[float, int, int]:
    return _inputs.epsilon(epsilon), _inputs.count("steps", steps), _inputs.count("every", every, 1)


def _check_room(keys: Ints, steps: int, every: int, bytes_per_row: int) -> None:
    society, rows = _BYTES_PER_AGENT * keys.size, bytes_per_row * (steps // every + 1)
    _inputs.fits_in_memory(f"x0 of {keys.size} agents", society)
    way_out = "keep fewer rows, with a larger every"
    _inputs.fits_in_memory(f"steps={steps} with every={every}", society + rows, way_out)


def _coins(epsilon: float, steps: int, rng: np.random.Generator) -> Iterator[Bools]:
    for start, stop in chunks(steps, _CHUNK):
        yield rng.random((stop - start, 2)) < epsilon


def _record(keys: Ints, coins: Iterable[Bools], steps: int, every: int) -> Trajectory:
    _check_room(keys, steps, every, _BYTES_PER_ROW)
    rows = np.empty((steps // every + 1, 5), np.int64)
    rows[0] = *keys[OUTER], 0
    society: Approach | Gathered = Approach(keys)
    time = 0
    gathered_at = 0 if keys[-2] - keys[1] <= UNIT else None
    for outward in coins:
        taken = 0
        if isinstance(society, Approach):
            taken = society.follow(outward, time, every, rows)
            if society.gathered:  # change methods, and mend the row of the step that gathered
                gathered_at, now = time + taken, society.keys()
                if gathered_at % every == 0:
                    rows[gathered_at // every, :NET] = now[OUTER]
                society = Gathered(now, net=int(np.sum(now // UNIT - keys // UNIT)))
        if isinstance(society, Gathered):
            society.follow(outward[taken:], time + taken, every, rows)
        time += len(outward)

    # The means follow from the start's, and from the jumps since then.
    left, core_left, core_right, right = (_exact.to_positions(column) for column in rows.T[:NET])
    centroid = _exact.mean_position(keys) + rows[:, NET] / keys.size
    core_gain = rows[:, NET] * UNIT - (rows[:, LEFT] - keys[0]) - (rows[:, RIGHT] - keys[-1])
    core_mean = _exact.mean_position(keys[1:-1]) + core_gain / (UNIT * (keys.size - 2))
    core_mean = np.clip(core_mean, core_left, core_right)  # rounding must not put it outside
    fields = left, right, core_left, core_right, core_mean, centroid
    times, final = np.arange(len(rows)) * every, _exact.to_positions(society.keys())
    return Trajectory(times, *fields, final, gathered_at)
