"""The library in somebody else's process and file system."""

import ast
import os
import shutil
import sys

import pytest

from tests.helpers import LIBRARY, ROOT, run_python

UNTOUCHED = """
import multiprocessing, os, random, numba, numpy as np, erratic_lib as el
from erratic_lib._support import _work

seeds = random.getstate(), np.random.get_state()[1].tolist()
el.simulate([0, 1, 5, 6], 0.1, 10)
el.sweep(50, 100, 0.1, 300)
el.gathering_times([0, 1, 5, 6], 0.1, 100_000)
assert seeds == (random.getstate(), np.random.get_state()[1].tolist())
assert multiprocessing.get_start_method(allow_none=True) is None
try:
    print(numba.threading_layer())
except ValueError:
    print("unstarted")

if (child := os.fork()) == 0:
    @numba.njit(parallel=True)
    def total(n):
        result = 0
        for i in numba.prange(n):
            result += i
        return result

    os._exit(total(10))
print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))

print(_work.thread_count(1))
numba.set_num_threads(2)
print(_work.thread_count(1))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_no_global_state_changes_and_numbas_settings_limit_the_threads():
    output = run_python(UNTOUCHED, os.environ | {"NUMBA_NUM_THREADS": "3"})
    assert output.split() == ["unstarted", "45", "3", "2"]


@pytest.fixture
def library(tmp_path, monkeypatch):
    """A copy of the library with no cache."""
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    ignore = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(ROOT / "erratic_lib", tmp_path / "erratic_lib", ignore=ignore)


ONE_STEP = "import erratic_lib as el; print(el.paths([0, 1.5, 6], 0, 1)[1].tolist())"


def test_it_runs_where_nothing_is_writable(library):
    # A file in the way of each cache folder stops even the superuser, unlike permissions.
    for source in library.rglob("__init__.py"):
        (source.parent / "__pycache__").touch()
    nowhere = str(library / "__pycache__")
    env = os.environ | dict.fromkeys(["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"], nowhere)
    assert run_python(ONE_STEP, env, library.parent) == "[1.0, 1.5, 5.0]\n"
    assert not list(library.parent.rglob("*.nbi"))


# Prints the step, and whether its kernel came from the cache.
CACHED = f"""{ONE_STEP}
from erratic_lib._line._engine.individuals import _follow
print(bool(_follow.stats.cache_hits))
"""
COMPILED = "[1.0, 1.5, 5.0]\nFalse\n"


def test_a_cached_kernel_is_dropped_when_a_constant_in_another_file_changes(library):
    assert run_python(CACHED, folder=library.parent) == COMPILED
    assert run_python(CACHED, folder=library.parent) == COMPILED.replace("False", "True")
    source = library / "_support" / "_exact.py"
    text = source.read_text("utf-8")
    source.write_text(text.replace("DIGITS = 9", "DIGITS = 8  # changed"), "utf-8")
    assert source.read_text("utf-8") != text
    assert run_python(CACHED, folder=library.parent) == COMPILED


def test_kernels_import_only_from_files_that_the_cache_watches():
    engine = list((ROOT / "erratic_lib" / "_line" / "_engine").glob("*.py"))
    watched = {"_compile", "_exact", *(source.stem for source in engine)}
    for source in LIBRARY:  # of these, `variations._passes` caches nothing
        nodes = ast.walk(ast.parse(source.read_text("utf-8")))
        imports = {
            str(node.module).rpartition(".")[2]: {alias.name for alias in node.names}
            for node in nodes
            if isinstance(node, ast.ImportFrom) and node.level
        }
        if imports.get("_compile", set()) & {"kernel", "helper"} and source.stem != "_passes":
            assert source in engine or source.name == "_kernel.py"
            assert imports.pop("_inputs", set()) <= {"Bools", "Floats", "Ints"}
            assert set(imports) <= watched
