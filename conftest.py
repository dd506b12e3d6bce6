"""Settings shared by the tests and by nbval."""

import os
from pathlib import Path

import nbval.kernel
import pytest
from hypothesis import settings
from jupyter_client import KernelManager

from tools import project
from tools.notebooks.machine import cores, private_sockets
from tools.notebooks.settings import ignore_personal_settings
from tools.project import ROOT

OWN_FILES = set(project.files())

ignore_personal_settings()
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


class BookKernel(KernelManager):
    """This Python, whatever other kernels are installed, listing what each figure draws."""

    def __init__(self, **options):
        this_python = {"kernel_name": nbval.kernel.CURRENT_ENV_KERNEL_NAME}
        super().__init__(**options | this_python | private_sockets())

    def start_kernel(self, **options):
        path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
        options["env"] = os.environ | {"PYTHONPATH": path}
        options["extra_arguments"] = ["--ext=tools.verify.figure_text"]
        if Path(options.get("cwd") or ".").resolve() == ROOT / "book":
            options["extra_arguments"].append("--ext=tools.verify.ledger")
        super().start_kernel(**options)


nbval.kernel.KernelManager = BookKernel


@pytest.fixture(autouse=True)
def _examples_assume_el(doctest_namespace):
    import erratic_lib  # not at the top, since numba and tqdm read their settings on import

    doctest_namespace["el"] = erratic_lib


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    return cores()


def pytest_ignore_collect(collection_path):
    """A reader's own notebook or script is no test. None leaves the choice to pytest."""
    path = collection_path.resolve()
    is_code_here = path.suffix in (".ipynb", ".py") and path.is_relative_to(ROOT)
    return (is_code_here and path.relative_to(ROOT).as_posix() not in OWN_FILES) or None


def pytest_runtest_setup(item):
    # nbval would run such a cell and compare nothing.
    cell = getattr(item, "cell", None)
    if cell is not None and cell.execution_count is None:
        pytest.fail("this cell has no stored result; run make refresh", pytrace=False)
