"""The erratic-extremist model of Rabinovich and Bruckstein (arXiv:1809.06049).

Positions on the line are exact to 1e-9 within ±2e9, and decimals behave as typed.
"""

# The folder holds three things: models/, theory/, and the files beside this one, which are what
# the notebooks share, and the models' short names. _support/ is plumbing for all three.

import sys as _sys

from . import published, theory
from .models import chain, classical, literal, plane
from .models._line._gathering import gathering_times
from .models._line._society import uniform_society
from .models._line._sweep import sweep
from .models._line._trajectory import Trajectory, paths, replay, simulate, span_counts

__version__ = "0.5.0"

# Each module in models/ also answers to its path without the folders models/ and _line/. That gives
# the short names, such as erratic_lib.plane, and every path that a released pickle can name.
for _name in [_name for _name in _sys.modules if _name.startswith("erratic_lib.models.")]:
    _sys.modules[_name.replace(".models.", ".").replace("._line.", ".")] = _sys.modules[_name]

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
