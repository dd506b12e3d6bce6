"""The changelog's own lines load what a user pickled with 0.5.0."""

import re
import shutil
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pytest

import erratic_lib as el
from erratic_lib import scorecard
from erratic_lib.proofs import Step
from tests.helpers import ROOT

X0 = [0, 1.5, 4.25, 6]


def test_the_changelogs_lines_load_a_pickle_whole(tmp_path, monkeypatch):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.S)
    (lines,) = (example for example in examples if "pickle" in example)
    shutil.copy(Path(__file__).with_name("pickled-with-0.5.0.pickle"), tmp_path / "results.pickle")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(lines, names)
    old = names["results"]

    runs = {
        "run": el.simulate(X0, 0.2, 5, rng=1),
        "plane": el.plane.simulate([(0, 0), (9, 1), (4, 7)], 0.1, 2, hulls=True, rng=1),
    }
    for name, run in runs.items():
        np.testing.assert_equal(astuple(old[name]), astuple(run))
        assert old[name].to_frame().equals(run.to_frame())
    assert old["estimate"] == pytest.approx(el.theory.expected_gathering_time(X0, 0.1))
    law = el.theory.gathering_time_law(X0, 0.1)
    assert old["law"].pmf(range(20)) == pytest.approx(law.pmf(range(20)))
    assert old["steps"] == [Step((0, 0, 2, 2), True, True, (-1, 0, 2, 3))]
    assert old["checks"][scorecard.claims()[0]].finding == "It holds."
    assert old["function"] is el.classical.degroot
