"""The erratic-extremist model of Rabinovich and Bruckstein (arXiv:1809.06049).

Positions on the line are exact to 1e-9 within ±2e9, and decimals behave as typed.
"""

from . import chain, classical, literal, plane, published, theory
from ._line._gathering import gathering_times
from ._line._society import uniform_society
from ._line._sweep import sweep
from ._line._trajectory import Trajectory, paths, replay, simulate, span_counts

__version__ = "0.6.0"

__all__ = [
    "Trajectory",
    "chain",
    "classical",
    "gathering_times",
    "literal",
    "paths",
    "plane",
    "published",
    "replay",
    "simulate",
    "span_counts",
    "sweep",
    "theory",
    "uniform_society",
]
