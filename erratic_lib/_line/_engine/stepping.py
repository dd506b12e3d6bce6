"""Tossing every coin of a run, until it gathers. Lemma A says that the two `sides` suffice.

A jump is outward if its draw is below ``cutoff``, which is `coins.outward_below` of ε.
"""

from numpy import uint64

from ..._support._compile import kernel
from ..._support._inputs import Ints
from .coins import draw
from .fences import Societies, locate, safe_steps
from .runs import FAR, GATHERED, NEAR, Runs
from .sides import advance, is_gathered, jump

_SHORTEST_STRETCH = 256  # fewer safe steps save less time than finding them takes


@kernel
def toss_safe_steps(societies: Societies, runs: Runs, cutoff: uint64, budget: int) -> None:
    """Take the FAR ``runs`` on to NEAR, or pause after ``budget`` steps in all.

    Safe steps need no positions, so only each walk and its maximum are kept.
    """
    for number in range(len(runs)):
        run = runs[number]
        while run.phase == FAR and budget > 0:
            steps = min(safe_steps(societies, run), budget)
            for _ in range(steps):
                for index in range(2):
                    jump(run.sides[index], draw(run.coins) < cutoff)
            run.time += steps
            budget -= steps
            if steps < _SHORTEST_STRETCH and budget > 0:  # short, and not for want of budget
                run.phase = NEAR


@kernel
def finish(societies: Societies, runs: Runs, cutoff: uint64, landings: Ints, budget: int) -> None:
    """Take the NEAR ``runs`` to their gathering, or pause after ``budget`` steps in all.

    Overwrites ``landings[2, n]``.
    """
    for number in range(len(runs)):
        run = runs[number]
        if run.phase != NEAR:
            continue
        # 1. Find where the walks so far have left the agents.
        starts, sums = societies.starts[run.society], societies.sums[run.society]
        for index in range(2):
            by_fraction = societies.by_fraction[run.society, index]
            locate(run.sides[index], starts[index], sums[index], by_fraction, landings[index])

        # 2. Follow them, and test after every step.
        while not is_gathered(run.sides[0], run.sides[1]):
            if budget <= 0:
                return
            for index in range(2):
                if jump(run.sides[index], draw(run.coins) < cutoff):
                    advance(run.sides[index], starts[index], landings[index])
            run.time += 1
            budget -= 1
        run.phase = GATHERED
        budget -= landings.size  # about what locating cost
