"""A planted fault counts as caught only when its own verdict notices it."""

import shutil
import sys

import pytest

from tests.tools.helpers import tool, write
from tools.project import ROOT
from tools.verify import faults

VERDICTS = [
    "import os\nfrom erratic_lib import literal\nfrom erratic_lib.scorecard import record\n"
    "seed, square, unused = int(os.environ.get('BOOK_SEED', 0)), 3 * 3, 1 + 1",
    "assert square == 9\nrecord('lemma', 'simulated', 'A.', paper=square == 9)",
    "record('claim', 'simulated', 'B.', paper=literal.step([0, 3, 9], 0, 0) == (1, 3, 8))",
    "record('theorem-1', 'simulated', 'C.', paper=seed != 2, ours=True)",
]
FAULTS = """
fault = [
  { claim = "lemma", old = "3 * 3", new = "3 * 4" },
  { claim = "lemma", old = "3 * 3", new = "3 / 0" },
  { claim = "claim", function = "erratic_lib.literal.step", arguments = { unit = "2" } },
  { claim = "claim", function = "erratic_lib.literal.step", old = "left +=", new = "left -=" },
  { claim = "theorem-1", old = "1 + 1", new = "1 + 2" },
]
"""


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    path = write(tmp_path_factory.mktemp("notebooks") / "verdicts.ipynb", VERDICTS)
    assert tool("tools.notebooks.execute", path).returncode == 0
    return path


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_fault_counts_only_when_its_own_verdict_fails(notebook, tmp_path):
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    (tmp_path / "tests/faults").mkdir(parents=True)
    (tmp_path / "tests/faults/verdicts.toml").write_text(FAULTS)
    result = tool("tools.verify.faults", notebook, cwd=tmp_path)
    assert result.returncode == 1
    assert "lemma 1 was not reached" in result.stdout
    assert "theorem-1 1 survived" in result.stdout
    assert "3 of 5 planted faults" in result.stdout


def test_a_verdict_without_a_fault_is_an_error(notebook):
    with pytest.raises(ValueError, match=r"has no fault for .*claim.*lemma"):
        faults.targets(notebook)
