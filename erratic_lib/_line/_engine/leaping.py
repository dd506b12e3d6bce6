"""Skipping a run's safe steps, by drawing each walk's end and then its maximum.

The gathering time keeps its exact law: Proposition P, in Appendix B.
"""

import numpy as np

from ..._support._compile import helper, kernel
from .coins import Shared, draw
from .fences import Societies, safe_steps
from .runs import FAR, NEAR, Runs

SHORTEST_LEAP = 48  # a shorter one costs more than its steps; seeded results depend on this value
_LEAP_COST = 100  # roughly, in steps of the budget, for one side

# NumPy's binomial sampler works in floats. It cannot count past 2**53, and rounding 1 - p
# shifts p by up to 1e-16, which shows when trials are many and successes few. Up to _MANY_TRIALS
# the mean shifts by under 1e-6, and from _SMALL_CHANCE up by under 1e-8 of itself.
_MOST_TRIALS, _MANY_TRIALS = 2**52, 2**32
_SMALL_CHANCE = 2.0**-26
_THINNING = 2.0**-20  # not a small chance, and a power of 2, so dividing by it is exact


@helper
def binomial(rng: np.random.Generator, trials: int, chance: float) -> int:
    """A binomial draw that avoids the ranges in which floats spoil NumPy's sampler.

    Too many trials are split into parts. A tiny chance is met in stages: a trial succeeds if it
    survives a thinning, and then succeeds with a chance that is larger by the same factor.
    """
    successes = 0
    while trials > 0:
        part, rest = min(trials, _MOST_TRIALS), chance
        trials -= part
        while part > _MANY_TRIALS and rest < _SMALL_CHANCE:
            part, rest = rng.binomial(part, _THINNING), rest / _THINNING
        successes += rng.binomial(part, rest)
    return successes


@helper
def walk_maximum(inward: int, outward: int, uniform: float) -> int:
    """The maximum (Appendix B's height) of a shuffled walk, by inverting its tail at ``uniform``.

    By reflection, P(maximum >= k) = C(n, outward + k) / C(n, outward) for a walk of n jumps and
    k from its end up. Each pass multiplies by the ratio of one such tail to the one before.
    """
    maximum, tail = max(inward - outward, 0), 1.0
    while True:
        tail *= (inward - maximum) / (outward + maximum + 1)
        if tail <= uniform:
            return maximum
        maximum += 1


@kernel
def leap(
    societies: Societies, runs: Runs, epsilon: float, shared: Shared, shortest: int, budget: int
) -> None:
    """Take the FAR ``runs`` on to NEAR, or pause at a cost of ``budget`` steps in all.

    A run leaps while at least ``shortest`` steps are safe. After that, O(n) moves remain.
    Overwrites the state of ``shared``, which is from `shared_generator`.
    """
    rng, state = shared
    for number in range(len(runs)):
        run = runs[number]
        while run.phase == FAR and budget > 0:
            # 1. See how far is safe. If too little, seed a fresh stream, with a counter of 1.
            #    The law does not need a fresh one, but seeded results depend on it.
            steps, coins = safe_steps(societies, run), run.coins
            if steps < shortest:
                coins[0], coins[1], coins[2], coins[3] = draw(coins), draw(coins), draw(coins), 1
                run.phase = NEAR
                break
            # 2. Lend the run's stream to NumPy's generator, and draw each walk's end and maximum.
            for word in range(4):
                state[word] = coins[word]
            for index in range(2):
                side, outward = run.sides[index], binomial(rng, steps, epsilon)
                end = steps - 2 * outward
                highest = walk_maximum(steps - outward, outward, rng.random())
                side.moves = max(side.moves, side.walk + highest)
                side.walk += end
                budget -= _LEAP_COST + highest - max(end, 0)  # the passes of `walk_maximum`
            # 3. Take the stream back.
            for word in range(4):
                coins[word] = state[word]
            run.time += steps
