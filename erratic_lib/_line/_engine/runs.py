"""All that must be known to continue a run, so that work can pause and go on anywhere."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .sides import SIDE

# A run is FAR while it is taking safe steps, and then NEAR until it gathers.
FAR, NEAR, GATHERED = range(3)
RUN = np.dtype(
    [
        ("phase", np.int64),  # one of the three above
        ("society", np.int64),  # its row in `fences.Societies`
        ("time", np.int64),
        ("coins", np.uint64, 4),  # the state of its generator
        ("sides", SIDE, 2),  # only ``walk`` and ``moves`` are always up to date
    ]
)
Run: TypeAlias = Any  # one such record
Runs: TypeAlias = NDArray[np.void]
