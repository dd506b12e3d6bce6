"""`models.classical` by its short name, for editors and type checkers, which need a file.

At run time, `__init__` makes the two names one module.
"""

from .models.classical import *  # noqa: F403
