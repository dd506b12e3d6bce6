"""Settings shared by the tests and by nbval."""

import os

import nbval.kernel
import pytest
from hypothesis import settings
from jupyter_client import KernelManager

from tools.kernel import private_sockets

# A progress bar would count as a changed notebook output.
os.environ["TQDM_DISABLE"] = "1"

nbval.kernel.KernelManager = lambda **options: KernelManager(**options, **private_sockets())

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collectstart(collector):
    # nbval skips PNG and JPEG; an animation's bytes vary between machines just as much.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("image/gif",)


def pytest_runtest_setup(item):
    # nbval would run such a cell and compare nothing.
    cell = getattr(item, "cell", None)
    if cell is not None and cell.execution_count is None:
        pytest.fail("this cell has no stored result; run make refresh", pytrace=False)
