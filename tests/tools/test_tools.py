"""The checks around the notebooks can fail, and refreshing makes no noise."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from types import SimpleNamespace

import nbformat
import pytest

from tests.helpers import run_python
from tools import build
from tools.notebooks import machine
from tools.project import ROOT
from tools.site import extension
from tools.verify import faults

CELLS = [
    "from erratic_lib.checks import glue\nprint(6 * 7)",
    "glue('answer', 6 * 7)",
    "import matplotlib.pyplot as plt, numpy as np\n"
    "from erratic_lib import plots\n"
    "plots.use_style()\n"
    "up, down = np.arange(9), np.arange(9)[::-1]",
    "plt.plot(up, label='a')\nplt.plot(down, label='b')\nplt.show()",
    "plt.plot(1.0 * up)\nplt.show()",
    "import sympy\nsympy.Rational(1, 2)",
    "glue('same', 1)",
    "print('fine')",
    "print('stored')",
    "import os, pandas as pd\n1 + 1\npd.DataFrame({os.environ.get('BOOK_SEED', 'a'): [1 / 3]})",
    "plt.gca().text(0, 0, 'in the default colour')\nplt.show()",
    # A reader's own figure, with a place given as a word and as a date.
    "_, (a, b) = plt.subplots(2)\na.bar(['step', 'leap'], [3, 1])\na.text('step', 3, 'slow')\n"
    "days = np.arange('2020-01', '2020-02', dtype='datetime64[D]')\nb.plot(days, range(31))\n"
    "b.annotate('here', (days[3], 3))\nb.axvspan(days[1], days[2])\nplt.show()",
    "import logging\nlogging.warning('first')",
    "logging.warning('second')",
]
CHANGES = {
    0: {"source": CELLS[0].replace("7", "8")},
    1: {"source": CELLS[1].replace("7", "8")},
    3: {"source": "plt.plot(down, label='a')\nplt.plot(up, label='b')\nplt.show()"},
    4: {"source": CELLS[4].replace("1.0", "1.1")},
    6: {"source": CELLS[6].replace("same", "renamed")},
    7: {"source": CELLS[7] + "\nraise KeyError"},
    8: {"execution_count": None, "outputs": []},
}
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


def tool(name, *arguments, cwd=ROOT, **env):
    command, env = [sys.executable, "-m", name, *arguments], os.environ | env
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)


def write(path, sources):
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    return path


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebooks")
    paths = write(folder / "small.ipynb", CELLS), write(folder / "verdicts.ipynb", VERDICTS)
    assert tool("tools.notebooks.execute", *paths).returncode == 0
    return folder


@pytest.fixture(scope="module")
def untidy(tmp_path_factory):
    """The variables of somebody with many settings, each of which would change some output."""
    home = tmp_path_factory.mktemp("home")
    broken_kernel = {"argv": ["no-such-program"], "display_name": "Mine", "language": "python"}
    files = {
        "matplotlibrc": "text.color: 0.15",
        "profile_default/startup/mine.py": "import pandas\npandas.options.display.precision = 1",
        "profile_default/ipython_config.py": "c.InteractiveShell.ast_node_interactivity = 'all'",
        "startup.py": "import sympy\nsympy.init_printing()",
        "kernels/python3/kernel.json": json.dumps(broken_kernel),
    }
    for name, text in files.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text)
    folders = dict.fromkeys(["MATPLOTLIBRC", "IPYTHONDIR", "JUPYTER_PATH"], str(home))
    startup = str(home / "startup.py")
    return folders | {"MPLBACKEND": "Agg", "BOOK_SEED": "5", "PYTHONSTARTUP": startup}


def test_a_log_message_lands_in_the_cell_that_wrote_it(folder):
    *_, first, second = nbformat.read(folder / "small.ipynb", 4).cells
    assert [output.text for output in first.outputs] == ["WARNING:root:first\n"]
    assert [output.text for output in second.outputs] == ["WARNING:root:second\n"]


def test_an_error_while_showing_a_result_fails_the_rerun(tmp_path):
    table = "class Table:\n    def _repr_html_(self):\n        raise OSError('no HTML')\nTable()"
    figure = "import matplotlib.pyplot as plt\nplt.title(r'$\\nonsense$');"
    paths = write(tmp_path / "table.ipynb", [table]), write(tmp_path / "figure.ipynb", [figure])
    result = tool("tools.notebooks.execute", *paths)
    assert result.returncode == 1
    assert "OSError: no HTML" in result.stderr
    assert "Unknown symbol" in result.stderr


def test_sphinx_forks_only_where_that_is_safe(monkeypatch):
    monkeypatch.setattr(extension, "CAN_FORK", False)
    app = SimpleNamespace(extensions={})
    extension.use_all_cores(app, None)
    assert app.parallel == 1


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_a_background_job_hears_the_tests_ctrl_c():
    code = """
import signal
from tools.notebooks.settings import ignore_personal_settings
signal.signal(signal.SIGINT, signal.SIG_IGN)
ignore_personal_settings()
try:
    signal.raise_signal(signal.SIGINT)
except KeyboardInterrupt:
    print("heard")
"""
    assert run_python(code) == "heard\n"


def test_all_that_users_install_has_a_lowest_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for group in project["dependencies"], *project["optional-dependencies"].values():
        assert [name for name in group if ">=" not in name] == []


def test_nbval_turns_red_at_each_changed_cell_and_nowhere_else(folder, untidy, tmp_path):
    shutil.copy(folder / "small.ipynb", tmp_path)
    notebook = nbformat.read(folder / "small.ipynb", 4)
    for cell, change in CHANGES.items():
        notebook.cells[cell].update(change)
    nbformat.write(notebook, tmp_path / "changed.ipynb")
    shutil.copy(ROOT / "conftest.py", tmp_path)
    long = tmp_path / ("t" * 94)  # too long for a socket
    long.mkdir()
    env = untidy | {"PYTHONPATH": str(ROOT), "TMPDIR": str(long)}
    report = tool("pytest", "--nbval", "-rfE", cwd=tmp_path, **env).stdout
    red = [
        line.split()[1:3] for line in report.splitlines() if line.startswith(("FAILED", "ERROR"))
    ]
    assert red == [["changed.ipynb::Cell", str(cell)] for cell in CHANGES]
    assert f"{2 * len(CELLS) - len(CHANGES)} passed" in report


def test_refreshing_changes_no_byte_and_a_failed_one_leaves_its_notebook_alone(
    folder, untidy, tmp_path
):
    good = shutil.copy(folder / "small.ipynb", tmp_path / "good.ipynb")
    broken = tmp_path / "broken.ipynb"
    broken.write_bytes(good.read_bytes().replace(b"print('fine')", b"1 / 0"))
    before = good.read_bytes(), broken.read_bytes()
    long = tmp_path / ("t" * 94)
    long.mkdir()
    result = tool("tools.notebooks.execute", good, broken, TMPDIR=str(long), **untidy)
    assert "good.ipynb" in result.stdout
    assert "ZeroDivisionError" in result.stderr
    assert (good.read_bytes(), broken.read_bytes()) == before


@pytest.fixture
def project(folder, tmp_path):
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    (tmp_path / "tests" / "faults").mkdir(parents=True)
    return tmp_path


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
def test_a_fault_counts_only_when_its_own_verdict_fails(folder, project):
    (project / "tests/faults/verdicts.toml").write_text(FAULTS)
    result = tool("tools.verify.faults", folder / "verdicts.ipynb", cwd=project)
    assert result.returncode == 1
    assert "lemma 1 was not reached" in result.stdout
    assert "theorem-1 1 survived" in result.stdout
    assert "3 of 5 planted faults" in result.stdout


def test_a_verdict_without_a_fault_is_an_error(folder):
    with pytest.raises(ValueError, match=r"has no fault for .*claim.*lemma"):
        faults.targets(folder / "verdicts.ipynb")


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_only_the_allowed_cores_are_counted():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(allowed)])
    try:
        assert machine.cores() == 1
    finally:
        os.sched_setaffinity(0, allowed)


def test_a_sphinx_warning_fails_the_build(tmp_path):
    source = tmp_path / "source"
    source.mkdir()
    (source / "_toc.yml").write_text("format: jb-book\nroot: index\n")
    (source / "index.md").write_text("# Title\n\n[a link](#nowhere)\n")
    with pytest.raises(SystemExit, match="did not build cleanly"):
        build.build(source, tmp_path)
    assert (tmp_path / "_build/html/index.html").is_file()  # so it was the warning that failed it


def test_the_pdf_names_what_is_missing(tmp_path):
    result = tool("tools.build", "pdf", PATH=str(tmp_path))
    assert result.returncode == 1
    assert "missing: latexmk, xelatex, xindy" in result.stderr


@pytest.mark.parametrize(
    ("schema", "path"),
    [("github-workflows", ".github/workflows/book.yml"), ("citation-file-format", "CITATION.cff")],
)
def test_metadata_matches_its_schema(schema, path):
    options = ["--builtin-schema", f"vendor.{schema}", "--force-filetype", "yaml"]
    result = tool("check_jsonschema", *options, path)
    assert result.returncode == 0, result.stdout + result.stderr
