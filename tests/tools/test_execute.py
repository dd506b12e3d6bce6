"""Our runner and nbval give the same outputs, nbval sees a change, and refreshing makes none."""

import json
import shutil

import nbformat
import pytest

from tests.tools.helpers import tool, write
from tools.project import ROOT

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


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebooks")
    assert tool("tools.notebooks.execute", write(folder / "small.ipynb", CELLS)).returncode == 0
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


def test_an_error_while_showing_a_result_fails_the_rerun(tmp_path):
    table = "class Table:\n    def _repr_html_(self):\n        raise OSError('no HTML')\nTable()"
    figure = "import matplotlib.pyplot as plt\nplt.title(r'$\\nonsense$');"
    paths = write(tmp_path / "table.ipynb", [table]), write(tmp_path / "figure.ipynb", [figure])
    result = tool("tools.notebooks.execute", *paths)
    assert result.returncode == 1
    assert "OSError: no HTML" in result.stderr
    assert "Unknown symbol" in result.stderr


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


def test_refreshing_folds_in_jupyterlab_what_the_tags_fold_on_the_site(tmp_path):
    notebook = nbformat.read(write(tmp_path / "folds.ipynb", ["1", "2", "3"]), 4)
    notebook.cells[0].metadata.tags = ["hide-input"]
    notebook.cells[1].metadata.jupyter = {"source_hidden": True}
    notebook.cells[2].metadata.tags = ["hide-cell"]
    nbformat.write(notebook, tmp_path / "folds.ipynb")
    assert tool("tools.notebooks.execute", tmp_path / "folds.ipynb").returncode == 0
    cells = nbformat.read(tmp_path / "folds.ipynb", 4).cells
    assert ["jupyter" in cell.metadata for cell in cells] == [True, False, True]
