"""Promises of the library as a whole: light imports, portable bits, Ctrl-C, documentation."""

import doctest
import importlib
import io
import os
import re
import sys
from functools import partial

import pytest

import erratic_lib as el
from erratic_lib._support import _progress
from tests.helpers import LIBRARY, ROOT, run_python

MODULES = [
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for file in LIBRARY
]


@pytest.mark.parametrize("name", MODULES)
def test_docstring_examples_run(name):
    assert doctest.testmod(importlib.import_module(name), extraglobs={"el": el}).failed == 0


def test_importing_loads_no_plotting_or_algebra():
    loaded = run_python("import sys, erratic_lib; print(*sys.modules)").split()
    assert not {"matplotlib", "sympy", "pandas", "IPython", "scipy.sparse"} & set(loaded)


def test_the_published_data_is_whole():
    assert el.published.gathering_times().figure.value_counts().to_dict() == {5: 49, 6: 20, 7: 20}
    assert el.published.span_percentages().groupby("n").percent.sum().round(6).tolist() == [100] * 5
    assert len(el.published.span_cdf()) == 130
    assert el.published.trajectories().n.value_counts().to_dict() == {21: 100, 121: 100}


FINGERPRINT = """
import hashlib, numpy as np, erratic_lib as el
x0 = el.uniform_society(200, 300, rng=1)
cloud = el.plane.simulate(np.random.default_rng(1).random((400, 2)) * 45, 0.1, 5000, rng=2)
slope = el.plane.simulate(np.outer(x0, [0.6, 0.8]), 0.1, 500, rng=2)
results = [x0, cloud.final, cloud.centroid, cloud.radius, slope.final]
results += [el.sweep(200, 300, [0.1, 0.45], 50, method=m, rng=3)["time"] for m in ("step", "leap")]
results += [el.simulate(x0, 0.2, 2**16, rng=4).core_mean]
print(*(hashlib.sha256(result.tobytes()).hexdigest() for result in results))
"""


def test_a_generic_cpu_on_one_thread_gives_the_same_bits(tmp_path, capsys):
    generic = {"NUMBA_CPU_NAME": "generic", "NUMBA_NUM_THREADS": "1"}
    generic |= {"NUMBA_CACHE_DIR": str(tmp_path)}
    exec(FINGERPRINT, {})
    assert run_python(FINGERPRINT, os.environ | generic) == capsys.readouterr().out


INTERRUPTED = """
import os, signal, threading, numpy as np, erratic_lib as el
signal.signal(signal.SIGINT, signal.default_int_handler)
x0 = np.random.default_rng(0).random(20_000) * 1000
camps = lambda size: [0, 0, size / 1e4, size / 1e4]
for call in (
    lambda size: el.simulate(x0, 0.1, size, every=1e12),
    lambda size: el.paths(x0, 0.1, size, every=1e12),
    lambda size: el.span_counts([0, 1, 2], 0.1, size),
    lambda size: el.span_counts(camps(size), 0.4999, 1),
    lambda size: el.gathering_times(camps(size), 0.4999, 1, method="step"),
    lambda size: el.gathering_times(camps(size), 0.4999, 4, method="step"),
    lambda size: el.gathering_times(camps(size), 0.49999999, 4, method="leap"),
    lambda size: el.sweep(100, size / 1e4, 0.4999, 300, method="step"),
    lambda size: el.plane.simulate(x0.reshape(-1, 2), 0.1, min(size, 1e6)),
):
    call(1000)  # compile first, since numba may swallow a Ctrl-C
    try:
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        call(1e13)
    except KeyboardInterrupt:
        print("stopped")
"""


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_ends_work_that_would_take_hours_and_its_threads():
    assert run_python(INTERRUPTED).split() == ["stopped"] * 9


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_only_where_somebody_watches(terminal, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    at_once = partial(_progress._Bar, disable=False)  # undoes the test run's TQDM_DISABLE
    monkeypatch.setattr(_progress, "_Bar", lambda **options: at_once(**options | {"delay": 0}))
    el.gathering_times([0, 1, 5, 6], 0.1, 100_000)
    assert ("run/s" in screen.getvalue()) == terminal
    el.theory.gathering_time_law([0, 1, 5, 6], 0.1)
    assert ("step/s" in screen.getvalue()) == terminal


def test_the_readme_example_runs():
    (example,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL
    )
    names = {}
    exec(example, names)
    assert names["times"].shape == (1000,)
