"""Rerunning the book as on a new account, whatever the person's own settings are."""

import atexit
import os
import shutil
import signal
import tempfile

from tools.notebooks.machine import shorten_temporary_path

# Variables that start like this can change what a notebook or a test prints, draws or checks.
_PERSONAL = (
    *("MPL", "MATPLOTLIB", "IPY", "JUPYTER", "NUMBA_", "SYMPY_", "PANDAS_", "TQDM_", "DASK_"),
    *("PYTHON", "PYTEST_ADDOPTS", "PY_COLORS", "FORCE_COLOR", "COLUMNS", "LINES", "BOOK_SEED"),
)
# These only say where things are kept, or how much of the machine may be used.
_HARMLESS = {
    *("MPLCONFIGDIR", "NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "PYTHONPYCACHEPREFIX"),
    *("PYTHONPATH", "PYTHONHOME", "PYTHONUSERBASE", "PYTHONNOUSERSITE", "PYTHONUTF8"),
}
_PLAIN = {
    "MATPLOTLIBRC": os.devnull,
    "OPENBLAS_NUM_THREADS": "1",  # notebooks run side by side, and waiting threads spin
    "TQDM_DISABLE": "1",  # a progress bar would count as a changed output
}


def ignore_personal_settings() -> None:
    """Change this process, and so all that it starts. Call it before importing matplotlib."""
    for name in [name for name in os.environ if name.startswith(_PERSONAL)]:
        if name not in _HARMLESS:
            del os.environ[name]
    shorten_temporary_path()
    empty = tempfile.mkdtemp()  # no IPython profile, and so no start-up files
    atexit.register(shutil.rmtree, empty, ignore_errors=True)
    os.environ.update(_PLAIN, IPYTHONDIR=empty)
    # A background job starts deaf to Ctrl-C, which the tests send themselves.
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
