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

# The models' short names, and the paths by which pickles of earlier releases name their code.
_ALIASES = {
    "chain": "models.chain",
    "classical": "models.classical",
    "literal": "models.literal",
    "plane": "models.plane",
    "plane._simulate": "models.plane._simulate",
    "_gathering": "models._line._gathering",
    "_society": "models._line._society",
    "_sweep": "models._line._sweep",
    "_trajectory": "models._line._trajectory",
}
for _alias, _home in _ALIASES.items():
    _sys.modules[f"erratic_lib.{_alias}"] = _sys.modules[f"erratic_lib.{_home}"]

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
