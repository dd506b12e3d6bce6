"""What several test files share: random societies, and the literal rule's history."""

import re
import subprocess
import sys
from fractions import Fraction
from functools import cache

import numpy as np
from hypothesis import strategies as st

from erratic_lib import literal
from erratic_lib.scorecard import collect
from tools import project
from tools.project import ROOT

LIBRARY = [ROOT / name for name in project.files() if re.fullmatch(r"erratic_lib/.*\.py", name)]


@cache
def book_results():
    """Each result's checks, as the book's notebooks store them."""
    return collect(ROOT / "book", only=[path.stem for path in project.notebooks()])


@st.composite
def societies(draw, max_agents=9, offsets=(0, 0, -7, 10**9, -(10**9), 2**29 - 1)):
    """Exact decimals. Coarse grids make ties, and the offsets make huge positions."""
    offset = draw(st.sampled_from(offsets))
    grid = draw(st.sampled_from([1, 2, 4, 10, 1000] + [10**9] * (abs(offset) < 100)))
    reach = grid * draw(st.sampled_from([0, 1, 3, 8]))
    cells = draw(st.lists(st.integers(-reach, reach), min_size=3, max_size=max_agents))
    return [offset + Fraction(cell, grid) for cell in cells]


epsilons = st.sampled_from([0, 0.1, 0.3, 0.45])
seeds = st.integers(0, 2**32)


def floats(society):
    return [float(x) for x in society]


def literal_history(society, coins):
    history = [tuple(sorted(society))]
    for left_out, right_out in coins:
        history.append(literal.step(history[-1], left_out, right_out))
    return history


def literal_gathering_time(society, epsilon, rng):
    time = 0
    while not literal.is_gathered(society):
        society, time = literal.step(society, *(rng.random(2) < epsilon)), time + 1
    return time


def batch_spans(counts_of_batches, largest):
    """Each batch's fraction of steps with span < 1, ..., ``largest``."""
    padded = [np.pad(counts, (0, largest)) for counts in counts_of_batches]
    return np.array([np.cumsum(counts)[:largest] / counts.sum() for counts in padded])


def run_python(code, env=None, folder=ROOT):
    """The output of a fresh interpreter, which imports the library that is in ``folder``."""
    command = [sys.executable, "-c", code]
    # The time limit only turns a hang into a failure.
    options = {"capture_output": True, "encoding": "utf-8", "timeout": 600}
    result = subprocess.run(command, env=env, cwd=folder, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout
