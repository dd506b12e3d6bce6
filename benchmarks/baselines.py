"""What one would write without the engine."""

from itertools import product

import mesa
import numpy as np
from numba import njit
from scipy.spatial import ConvexHull

from erratic_lib._support._inputs import Floats

# A program that compiles what any leaping in numba must: one binomial draw.
ONE_BINOMIAL = """
import numba, numpy as np
numba.njit(lambda rng: rng.binomial(1000, 0.1))(np.random.default_rng(0))
"""


def numpy_steps(x0: Floats, epsilon: float, rng: np.random.Generator) -> int:
    """Sort at each step until gathered; return the steps taken."""
    x, steps = np.sort(x0), 0
    while x[-2] - x[1] > 1:
        x[0] += -1 if rng.random() < epsilon else 1
        x[-1] += 1 if rng.random() < epsilon else -1
        x.sort()
        steps += 1
    return steps


@njit
def two_uniforms(rng: np.random.Generator, steps: int) -> float:
    total = 0.0
    for _ in range(steps):
        total += rng.random() + rng.random()
    return total


def phase_diagram_by_hand(chances: list[float], runs: int, steps: int) -> list[tuple[float, ...]]:
    """The mean drift and span of two wings, with their errors, in numba on one thread."""

    @njit
    def run(x: Floats, left: float, right: float, rng: np.random.Generator) -> tuple[float, float]:
        half, at_half, spans = steps // 2, 0.0, 0.0
        for t in range(steps):
            if t == half:
                at_half = x.mean()
            x[0] += -1 if rng.random() < left else 1
            x[-1] += 1 if rng.random() < right else -1
            for i in range(1, len(x)):
                opinion, place = x[i], i
                while place > 0 and x[place - 1] > opinion:
                    x[place] = x[place - 1]
                    place -= 1
                x[place] = opinion
            if t >= half:
                spans += x[-1] - x[0]
        return (x.mean() - at_half) / half, spans / half

    rng, rows = np.random.default_rng(0), []
    for left, right in product(chances, repeat=2):
        values = np.array([run(np.linspace(0, 10, 20), left, right, rng) for _ in range(runs)])
        rows.append((*values.mean(axis=0), *values.std(axis=0, ddof=1) / np.sqrt(runs)))
    return rows


def scipy_plane_steps(start: Floats, epsilon: float, steps: int, rng: np.random.Generator) -> None:
    points = start.copy()
    for _ in range(steps):
        vertices = ConvexHull(points).vertices
        corners = points[vertices]
        ahead = np.roll(corners, -1, axis=0) - corners
        ahead /= np.linalg.norm(ahead, axis=1, keepdims=True)
        inward = ahead - np.roll(ahead, 1, axis=0)
        inward /= np.linalg.norm(inward, axis=1, keepdims=True)
        points[vertices] += np.where(rng.random((len(vertices), 1)) < epsilon, -inward, inward)


class Citizen(mesa.Agent):
    def __init__(self, model: "Society", opinion: float) -> None:
        super().__init__(model)
        self.opinion = opinion

    def step(self) -> None:
        if self in self.model.extremists:
            inward = 1 if self is self.model.extremists[0] else -1
            self.opinion += -inward if self.random.random() < self.model.epsilon else inward


class Society(mesa.Model):
    """The model as Mesa's tutorials would write it: every agent is asked to step."""

    def __init__(self, x0: Floats, epsilon: float) -> None:
        super().__init__(rng=0)
        self.epsilon = epsilon
        Citizen.create_agents(self, len(x0), x0.tolist())

    def step(self) -> None:
        ranked = list(self.agents.sort("opinion", ascending=True))
        self.extremists = ranked[0], ranked[-1]
        self.running = ranked[-2].opinion - ranked[1].opinion > 1
        self.agents.do("step")


class Wings(mesa.Model):
    """Two wings in Mesa, which moves only the extremists, and reports at the end."""

    def __init__(self, left: float, right: float) -> None:
        super().__init__()
        self.left, self.right, self.spans = left, right, 0.0
        Citizen.create_agents(self, 20, np.linspace(0, 10, 20).tolist())
        self.datacollector = mesa.DataCollector({"spans": "spans"})

    def step(self) -> None:
        ranked = sorted(self.agents, key=lambda agent: agent.opinion)
        self.spans += ranked[-1].opinion - ranked[0].opinion
        ranked[0].opinion += -1 if self.random.random() < self.left else 1
        ranked[-1].opinion += 1 if self.random.random() < self.right else -1
        self.datacollector.collect(self)


def phase_diagram_in_mesa(chances: list[float], runs: int, steps: int) -> list[dict]:
    grid = {"left": chances, "right": chances}
    options = {"max_steps": steps, "number_processes": None, "display_progress": False}
    return mesa.batch_run(Wings, grid, iterations=runs, **options)
