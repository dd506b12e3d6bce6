"""Another name for `erratic_lib.proofs`, by which chapters downloaded earlier import it."""

import sys

from . import proofs
from .proofs import *  # noqa: F403 (for editors and type checkers, which ignore the next line)

sys.modules[__name__] = proofs
