"""Each run's own random numbers, from the generator SFC64, whose whole state is four words.

A kernel cannot make a NumPy generator for each run, so `draw` repeats the few lines of
``numpy.random.SFC64``. The tests compare the two.
"""

import ctypes

import numpy as np
from numpy.typing import NDArray

from ..._support._compile import helper

Words = NDArray[np.uint64]
Shared = tuple[np.random.Generator, Words]


def draw_streams(runs: int, rng: np.random.Generator) -> Words:
    """Three random words for each run. With a counter of 1, they are its generator's state."""
    return rng.integers(0, 2**64, (runs, 3), dtype=np.uint64)


def shared_generator() -> Shared:
    """A NumPy generator, and a view of its ``state[4]``, which is valid while it lives.

    By writing there, a kernel can use NumPy's samplers on each run's stream in turn.
    """
    bits = np.random.SFC64(0)
    state = np.asarray((ctypes.c_uint64 * 4).from_address(bits.ctypes.state_address), np.uint64)
    if state.tolist() != bits.state["state"]["state"].tolist():
        raise RuntimeError('this NumPy stores SFC64 in an unknown way; use method="step"')
    return np.random.Generator(bits), state


@helper
def draw(state: Words) -> np.uint64:
    """The next 64 random bits. Updates ``state[4]``. The shifts are SFC64's definition."""
    a, b, c, counter = state[0], state[1], state[2], state[3]
    output = a + b + counter
    state[0] = b ^ (b >> np.uint64(11))
    state[1] = c + (c << np.uint64(3))
    state[2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + output
    state[3] = counter + np.uint64(1)
    return output


def outward_below(epsilon: float) -> np.uint64:
    """A `draw` is below this just when NumPy's ``rng.random()`` would be below ``epsilon``.

    NumPy makes its float by dropping the lowest 11 of the 64 bits, and dividing by 2**53.
    """
    return np.uint64(np.ceil(epsilon * 2**53) * 2**11)
