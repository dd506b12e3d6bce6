"""Reseeding reports every failure, the margins, and a verdict that spends too much."""

import shutil

import pytest
from scipy import stats

from erratic_lib.checks import z_limit
from tests.tools.helpers import tool, write
from tools import reseed
from tools.project import ROOT
from tools.verify import ledger

CELLS = [
    "import os\nfrom erratic_lib.checks import agrees, z_limit\n"
    "from erratic_lib.scorecard import record\nseed = int(os.environ.get('BOOK_SEED', 0))",
    "record('lemma', 'simulated', 'A.', paper=seed != 2)",
    "record('theorem-1', 'simulated', 'B.', paper=seed != 2, ours=True)",
    "assert not agrees(z_limit() + 2, 1, 0)\n"
    "both = [agrees(0, 1, 0, among=1 if seed == 3 else 2) for _ in range(2)]\n"
    "record('claim', 'simulated', 'C.', paper=all(both))",
]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    project = tmp_path_factory.mktemp("project")
    shutil.copytree(ROOT / "tools", project / "tools")
    notebook = write(project / "small.ipynb", CELLS)
    assert tool("tools.notebooks.execute", notebook).returncode == 0
    result = tool("tools.reseed", notebook, cwd=project, BOOK_SEED="1-2 3")
    assert result.returncode == 1, result.stderr
    return result.stdout


def test_every_failed_verdict_of_every_seed_is_reported(report):
    assert "All 3 verdicts hold with seed 1." in report
    assert 'cell 1 (lemma): AssertionError: The check of "Lemma' in report
    assert "cell 2 (theorem-1): the verdict changed to {'theorem-1': 'corrected'}" in report
    assert "2 of 3 seeds were red" in report


def test_a_verdict_may_spend_the_false_alarm_rate_only_once(report):
    assert report.count("claim spends FALSE_ALARM 2 times") == 1


def test_a_thin_margin_is_named_and_counts_towards_the_risk(report):
    assert "margin  2.0, at worst  2.0: claim (small, cell 3, test 1)" in report
    assert f"about 1 seed in {1 / (stats.norm.cdf(-2) + 1e-4):.0f} is red" in report


@pytest.mark.parametrize(("batches", "true_z"), [(10, 12), (20, 9), (100, 7)])
def test_a_margin_gives_the_chance_of_a_miss_when_the_error_is_estimated(batches, true_z):
    limit = z_limit(1, batches)
    exact = stats.norm.isf(stats.nct.cdf(limit, batches - 1, true_z))
    assert ledger.margin(true_z, limit, batches) == pytest.approx(exact, abs=0.2)


@pytest.mark.parametrize("text", ["", "0", "two", "5-3", "1,2", "-1"])
def test_seeds_that_make_no_sense_are_refused(text):
    with pytest.raises(SystemExit, match="SEED must be"):
        reseed.chosen_seeds(text)
