"""Sampling gathering times, a short slice of work at a time."""

import numpy as np

from ..._support._exact import UNIT
from ..._support._inputs import MAX_COUNT, Ints
from ..._support._progress import interrupts_held
from ..._support._work import Slice
from . import coins, fences, leaping, stepping
from .runs import GATHERED, RUN, Runs

BYTES_PER_AGENT = 96  # to draw a society, prepare it and run it

# A slice is about a tenth of a second's steps. Each may have to prepare its societies again,
# so it gets longer with their size, to keep that a small part of the work.
_SLICE_STEPS, _SLICE_STEPS_PER_AGENT = 2**25, 128

# Rough costs of a run, in steps, by which "auto" chooses. Seeded results depend on the choice,
# so they are fixed numbers, the same on every machine.
_COST_TO_START = 20
_COST_OF_ALL_LEAPS = 12_000
_SPARE_MOVES = 400  # left to a side after its last leap, besides one for each of its n / 2 agents


def _rough_moves(keys: Ints) -> float:
    """About the moves each side makes: half the summed distance to the median."""
    half = keys.shape[1] // 2
    distances = (keys[:, -half:][:, ::-1] - keys[:, :half]) / UNIT  # the outermost pair first
    # A far extremist need not come home, since the other side can cross the core alone. So the
    # outermost pair counts for at most twice all the others, and a move for each of its agents.
    distances[:, 0] = np.minimum(distances[:, 0], 2 * distances[:, 1:].sum(axis=1) + 2)
    return float(distances.sum(axis=1).max() / 2)


class Sampler:
    """Runs from the sorted societies in the rows of ``keys``. Threads can share one."""

    def __init__(self, keys: Ints, epsilon: float, method: str) -> None:
        moves_per_step, n = 1 - 2 * epsilon, keys.shape[1]
        stepped = _rough_moves(keys) / moves_per_step + _COST_TO_START
        if stepped > MAX_COUNT / 16:  # leaving room for an unlucky run
            raise ValueError(
                f"epsilon={epsilon!r} is too near 0.5 for this society: its gathering time, "
                f"about {stepped:.1e}, must fit in a 64-bit integer; use a smaller epsilon"
            )
        # A leapt run leaps, then locates its n agents, and then takes its last steps.
        leapt = _COST_OF_ALL_LEAPS + n + (n / 2 + _SPARE_MOVES) / moves_per_step
        self._leaps = method == "leap" or (method == "auto" and leapt < stepped)
        self._societies, self._epsilon = fences.prepare(keys), epsilon

    def task(self, streams: coins.Words, before: Runs | None) -> Slice:
        """A slice of `work`. Once all the runs have gathered, its result is their times."""
        runs = self.work(streams, before)
        gathered = runs["phase"] == GATHERED
        earlier = 0 if before is None else np.sum(before["phase"] == GATHERED)
        finished = bool(gathered.all())
        value = runs["time"].copy() if finished else runs
        return Slice(value, finished, work_done=int(gathered.sum() - earlier))

    def work(self, streams: coins.Words, before: Runs | None) -> Runs:
        """A run for each stream, one slice further on than ``before``, which stays unchanged.

        The runs all have the one society, or one society each. Where the slices end changes no
        result. A run that is GATHERED has its gathering time in ``time``.
        """
        societies, cutoff = self._societies, coins.outward_below(self._epsilon)
        count, _, n = societies.starts.shape
        if before is None:
            runs = np.zeros(len(streams), RUN)  # FAR, at time 0
            runs["society"] = np.arange(len(runs)) % count
            runs["coins"][:, :3], runs["coins"][:, 3] = streams, 1  # and SFC64's counter
        else:
            runs = before.astype(RUN)
        budget = _SLICE_STEPS + _SLICE_STEPS_PER_AGENT * count * n
        if self._leaps:
            shared = coins.shared_generator()
            with interrupts_held():
                leaping.leap(societies, runs, self._epsilon, shared, leaping.SHORTEST_LEAP, budget)
        else:
            stepping.toss_safe_steps(societies, runs, cutoff, budget)
        stepping.finish(societies, runs, cutoff, np.empty((2, n), np.int64), budget)
        return runs
