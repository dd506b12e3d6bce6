"""A phase diagram in three ways, each in a fresh process, with its compiling included."""

import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np

from benchmarks import baselines
from erratic_lib.variations import measure

ROUNDS = 3
# The points on a side of the grid, the runs at each, and their steps.
SIZES = {"phase diagram": (8, 32, 100_000), "small diagram": (4, 8, 10_000)}


def wings(x: np.ndarray, epsilon: float, t: int, rng: np.random.Generator, right: float) -> None:
    x[0] += -1 if rng.random() < epsilon else 1
    x[-1] += 1 if rng.random() < right else -1


def phase_diagram(chances: list[float], runs: int, steps: int) -> object:
    return measure(wings, grid={"epsilon": chances, "right": chances}, runs=runs, steps=steps)


WAYS: dict[str, Callable[[list[float], int, int], object]] = {
    "measure": phase_diagram,
    "by hand": baselines.phase_diagram_by_hand,
    "Mesa": baselines.phase_diagram_in_mesa,
}


def best_times() -> dict[str, float]:
    """The best wall time of several rounds, which interleave the cases."""
    cases = [(size, way) for size in SIZES for way in WAYS]
    cases.remove(("phase diagram", "Mesa"))  # it would take about half an hour
    command = [sys.executable, "-m", __name__]
    rounds = [
        [float(subprocess.check_output([*command, *c])) for c in cases] for _ in range(ROUNDS)
    ]
    return dict(zip(map(", ".join, cases), np.min(rounds, axis=0).tolist(), strict=True))


if __name__ == "__main__":
    side, runs, steps = SIZES[sys.argv[1]]
    started = time.perf_counter()
    WAYS[sys.argv[2]](np.linspace(0.05, 0.4, side).tolist(), runs, steps)
    print(time.perf_counter() - started)
