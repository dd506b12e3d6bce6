"""Promises of the library as a whole: light imports, portable bits, progress, the README."""

import io
import os
import re

import erratic_lib as el
from erratic_lib._support import _progress
from tests.helpers import ROOT, run_python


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


def test_long_work_shows_its_progress(monkeypatch):
    screen, bar = io.StringIO(), _progress._Bar
    at_once = {"file": screen, "disable": False, "delay": 0}  # the test run sets TQDM_DISABLE
    monkeypatch.setattr(_progress, "_Bar", lambda **options: bar(**options | at_once))
    el.gathering_times([0, 1, 5, 6], 0.1, 100_000)
    assert "run/s" in screen.getvalue()
    el.theory.gathering_time_law([0, 1, 5, 6], 0.1)
    assert "step/s" in screen.getvalue()


def test_the_readmes_examples_run():
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
    names = {"__name__": "__main__"}
    exec("\n".join(examples), names)
    assert names["times"].shape == (1000,)
    assert names["table"]["settled"].tolist() == [True, True, False] * 2
