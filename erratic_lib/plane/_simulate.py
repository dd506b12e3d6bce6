"""Running the planar model."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import _exact, _inputs
from .._support._inputs import Floats, Ints, Seed
from .._support._progress import chunks, interrupts_held
from . import _kernel

if TYPE_CHECKING:
    import pandas as pd

_AGENT_STEPS_PER_CHUNK = 2_000_000  # between two chances to see Ctrl-C
_BYTES_PER_AGENT, _BYTES_PER_ROW, _BYTES_PER_HULL = 192, 96, 1000
_HULLS_PER_CHUNK, _HULLS_AHEAD = 2**8, 2**14


@dataclass(frozen=True, eq=False)
class PlaneTrajectory:
    """A planar society's history. Row 0 is the start.

    Attributes
    ----------
    final : float64[n, 2]
        Everybody after the last step, in the order given.
    centroid : float64[steps + 1, 2]
        The mean position.
    radius : float64[steps + 1]
        The root-mean-square distance from the centroid.
    movers : int64[steps]
        How many agents moved in each step.
    hulls : list of float64[vertices, 2], or None
        Each row's hull, anticlockwise, if asked for.
    """

    final: Floats
    centroid: Floats
    radius: Floats
    movers: Ints
    hulls: list[Floats] | None

    def to_frame(self) -> "pd.DataFrame":
        """The rows as a table. ``movers`` counts the step that led to a row, so it starts at 0.

        Examples
        --------
        >>> el.plane.simulate([(0, 0), (4, 0)], epsilon=0, steps=1).to_frame()
           time  centroid_x  centroid_y  radius  movers
        0     0         2.0         0.0     2.0       0
        1     1         2.0         0.0     1.0       2
        """
        import pandas as pd

        x, y = self.centroid.T
        frame = pd.DataFrame({"time": np.arange(x.size), "centroid_x": x, "centroid_y": y})
        return frame.assign(radius=self.radius, movers=np.append(0, self.movers))

    def __repr__(self) -> str:
        return (
            f"<PlaneTrajectory of {len(self.final)} agents: {self.movers.size} steps, "
            f"radius {self.radius[0]:.3g} to {self.radius[-1]:.3g}>"
        )


def hull(points: ArrayLike) -> Ints:
    """The indices of the agents that move next: the hull's vertices, anticlockwise.

    Examples
    --------
    >>> el.plane.hull([(0, 0), (2, 0), (4, 0), (1, 1), (0, 4)]).tolist()
    [0, 2, 4]
    """
    return _Cloud(points).vertices()


def simulate(
    points: ArrayLike, epsilon: float, steps: int, *, hulls: bool = False, rng: Seed = None
) -> PlaneTrajectory:
    """Run the planar model. A seed gives the same bits on every CPU.

    Parameters
    ----------
    points : float[n, 2]
        The starting positions, within ±2e9.
    epsilon
        The probability that a vertex moves outward, from 0 to below 0.5.
    steps
        How many steps to take. A longer run with the same seed continues a shorter one.
    hulls
        Whether to keep the hull of every step.
    rng
        A seed, or anything else that ``numpy.random.default_rng`` takes.

    Examples
    --------
    >>> run = el.plane.simulate([(0, 0), (3, 4)], epsilon=0, steps=1)
    >>> run.final.round(9).tolist()
    [[0.6, 0.8], [2.4, 3.2]]
    """
    cloud = _Cloud(points)
    epsilon, steps = _inputs.epsilon(epsilon), _inputs.count("steps", steps)
    hulls = _inputs.flag("hulls", hulls)
    _inputs.fits_in_memory(f"steps={steps}", steps * (_BYTES_PER_HULL if hulls else _BYTES_PER_ROW))
    coin = _inputs.generator(rng), epsilon

    rows = np.empty((steps + 1, 4))
    _kernel.measure(cloud.xs, cloud.ys, rows[0])
    outlines = [cloud.outline()] if hulls else None
    size = _AGENT_STEPS_PER_CHUNK // cloud.xs.size + 1
    for start, stop in chunks(steps, min(size, _HULLS_PER_CHUNK) if hulls else size):
        with interrupts_held():
            if outlines is None:
                cloud.advance(coin, rows[start + 1 : stop + 1])
                continue
            for row in range(start + 1, stop + 1):
                cloud.advance(coin, rows[row : row + 1])
                outlines.append(cloud.outline())
        # The hulls' size shows only as the run goes on.
        ahead = outlines[-1].nbytes * min(steps - stop, _HULLS_AHEAD)
        _inputs.fits_in_memory(f"steps={steps} with hulls", ahead, "use hulls=False")
    return PlaneTrajectory(
        final=cloud.positions(),
        centroid=rows[:, [_kernel.CENTROID_X, _kernel.CENTROID_Y]] + cloud.origin,
        radius=rows[:, _kernel.RADIUS].copy(),
        movers=rows[1:, _kernel.MOVERS].astype(np.int64),
        hulls=outlines,
    )


class _Cloud:
    """The agents, measured from a nearby origin so that a large offset costs no precision."""

    def __init__(self, points: ArrayLike) -> None:
        start = _inputs.float_array("points", points, ndim=2)
        if start.shape[1] != 2 or len(start) == 0:
            rule = "points must have shape (n, 2) with n >= 1"
            raise ValueError(f"{rule}, got {start.shape}; give each agent a row of x and y")
        _inputs.within("points", start, _exact.MAX_POSITION, points)
        self._start, n = start, len(start)
        _inputs.fits_in_memory(f"points of {n} agents", _BYTES_PER_AGENT * n)
        # How near to flat a corner may be; the package's docstring gives the rule.
        self._tolerance = max(1e-9, 4 * float(np.spacing(np.abs(start).max())))
        self.origin = np.rint((start.min(axis=0) + start.max(axis=0)) / 2)
        self._local_start = start - self.origin
        self._ids = np.lexsort(self._local_start.T[::-1])
        self.xs, self.ys = self._local_start[self._ids].T.copy()
        moved = _kernel.Agents(np.empty(n), np.empty(n), np.empty(n, np.int64))
        self._work = np.empty(2 * n + 2, np.int64), moved
        self._line: Any = None  # or, once the agents are on one, as `_kernel.step_on_line` takes it

    def advance(self, coin: _kernel.Coin, rows: Floats) -> None:
        """Take a step for each of ``rows[steps, 4]``, and overwrite them."""
        taken, agents = 0, _kernel.Agents(self.xs, self.ys, self._ids)
        if self._line is None:
            taken = _kernel.step_in_plane(agents, self._work, self._tolerance, coin, rows)
        if taken < len(rows):
            self._places()  # which finds the line
            _kernel.step_on_line(agents, self._line, coin, rows[taken:])

    def vertices(self) -> Ints:
        return self._ids[self._places()]

    def outline(self) -> Floats:
        return self._positions_at(self._places())

    def positions(self) -> Floats:
        return self._positions_at(np.argsort(self._ids))

    def _positions_at(self, places: Ints) -> Floats:
        # Adding the displacement returns an agent that never moved bit for bit.
        local, agents = np.column_stack([self.xs[places], self.ys[places]]), self._ids[places]
        return self._start[agents] + (local - self._local_start[agents])

    def _places(self) -> Ints:
        """Where the hull's vertices are stored. Agents found on a line are put on it for good."""
        if self._line is None:
            vertices, movers = self._work
            size = _kernel.find_hull(self.xs, self.ys, self._tolerance, vertices, movers.ids)
            places = vertices[:size]
            if size >= 3:
                return places
            self._line = self._line_through(places[0], places[-1])
        return np.array(_kernel.line_ends(self._line[0])[: self.xs.size])

    def _line_through(self, first: int, last: int) -> tuple[Ints, float, float]:
        """Fix the direction once: found afresh at each step, rounding would bend the line."""
        dx, dy = self.xs[last] - self.xs[first], self.ys[last] - self.ys[first]
        length = math.sqrt(dx * dx + dy * dy)
        dx, dy = (dx / length, dy / length) if length > self._tolerance else (1.0, 0.0)
        return _exact.to_keys(self.xs * dx + self.ys * dy), float(dx), float(dy)
