"""The checks around the notebooks can fail, and refreshing makes no noise."""

import os
import shutil
import subprocess
import sys

import nbformat
import pytest

from tools import build
from tools.execute import ROOT, execute

CELLS = [
    "from erratic_lib.checks import glue\nprint(6 * 7)",
    "glue('answer', 6 * 7)",
    "import os, ipykernel\n"
    "assert os.name != 'posix' or ipykernel.get_connection_info(unpack=True)['transport'] == 'ipc'",
    "import matplotlib.pyplot as plt\nplt.plot([0, 1])\nplt.show()",
]


@pytest.fixture(scope="module")
def executed(tmp_path_factory):
    path = tmp_path_factory.mktemp("notebook") / "small.ipynb"
    cells = [nbformat.v4.new_code_cell(source) for source in CELLS]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    assert execute(path) is None
    return path


@pytest.mark.parametrize(
    ("cell", "change", "report"),
    [
        (0, {}, "4 passed"),
        (0, {"source": CELLS[0] + "\nraise KeyError"}, "1 failed"),
        (0, {"source": CELLS[0].replace("7", "8")}, "1 failed"),
        (1, {"source": CELLS[1].replace("7", "8")}, "1 failed"),
        (1, {"execution_count": None, "outputs": []}, "no stored result"),
    ],
    ids=["untouched", "raises", "changed output", "changed glue", "never executed"],
)
def test_nbval_turns_red(executed, tmp_path, cell, change, report):
    notebook = nbformat.read(executed, 4)
    notebook.cells[cell].update(change)
    nbformat.write(notebook, tmp_path / "small.ipynb")
    shutil.copy(ROOT / "conftest.py", tmp_path)
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env"]
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    result = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert result.returncode == (1 if change else 0)
    assert report in result.stdout


def test_refreshing_changes_no_byte(executed):
    before = executed.read_bytes()
    assert execute(executed) is None
    assert executed.read_bytes() == before


def test_a_failed_refresh_leaves_the_notebook_alone(executed, tmp_path):
    path = tmp_path / "broken.ipynb"
    path.write_text(executed.read_text().replace("print(6 * 7)", "1 / 0"))
    before = path.read_bytes()
    assert "ZeroDivisionError" in execute(path)
    assert path.read_bytes() == before


def test_a_sphinx_warning_fails_the_build(tmp_path):
    source = tmp_path / "source"
    source.mkdir()
    (source / "_toc.yml").write_text("format: jb-book\nroot: index\n")
    (source / "index.md").write_text("# Title\n")
    assert build.build(source, tmp_path).is_dir()
    (source / "index.md").write_text("# Title\n\n[a link](#nowhere)\n")
    with pytest.raises(SystemExit, match="did not build cleanly"):
        build.build(source, tmp_path)


def test_the_pdf_names_what_is_missing(tmp_path):
    command = [sys.executable, "-m", "tools.build", "pdf"]
    bare = os.environ | {"PATH": str(tmp_path)}
    result = subprocess.run(command, cwd=ROOT, env=bare, capture_output=True, text=True)
    assert result.returncode == 1
    assert "missing: latexmk, xelatex, xindy" in result.stderr


@pytest.mark.parametrize(
    ("schema", "path"),
    [("github-workflows", ".github/workflows/book.yml"), ("citation-file-format", "CITATION.cff")],
)
def test_metadata_matches_its_schema(schema, path):
    options = ["--builtin-schema", f"vendor.{schema}", "--force-filetype", "yaml"]
    command = [sys.executable, "-m", "check_jsonschema", *options, ROOT / path]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
