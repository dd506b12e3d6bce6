"""The package installs outside the checkout, and downloaded notebooks run with it alone."""

import json
import os
import subprocess
import sys
import zipfile
from urllib.request import ProxyHandler, build_opener

import nbformat
import pytest

from erratic_lib.scorecard import collect
from tools.execute import ROOT, is_summary

UV = [sys.executable, "-m", "uv", "--quiet"]
PROBE = """
import importlib.util, erratic_lib
assert "site-packages" in erratic_lib.__file__
assert not any(map(importlib.util.find_spec, ["sphinx", "myst_nb", "jupyter_book", "dask"]))
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder],
        cwd=ROOT,
        check=True,
    )
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_the_library_its_data_and_its_types(wheel):
    names = set(zipfile.ZipFile(wheel).namelist())
    assert {"erratic_lib/py.typed", "erratic_lib/data/gathering_times.csv"} <= names
    assert all(name.startswith("erratic_lib") for name in names)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_a_git_url_installs(tmp_path):
    target = ["--python", sys.executable, "--no-deps", "--target", tmp_path]
    subprocess.run([*UV, "pip", "install", *target, f"git+{ROOT.as_uri()}"], check=True)
    code = "import erratic_lib as el; print(el.__file__, len(el.published.trajectories()))"
    output = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert output.split() == [str(tmp_path / "erratic_lib" / "__init__.py"), "200"]


def test_each_downloaded_notebook_runs_alone_with_the_wheel(wheel, site, tmp_path):
    python = tmp_path / "venv" / "bin" / "python"
    subprocess.run([*UV, "venv", "--python", sys.executable, tmp_path / "venv"], check=True)
    pinned = ["--python", python, "--compile-bytecode", "-c", ROOT / "requirements.txt"]
    subprocess.run([*UV, "pip", "install", *pinned, wheel, "ipykernel"], check=True)
    kernel = tmp_path / "kernels" / "python3" / "kernel.json"
    kernel.parent.mkdir(parents=True)
    argv = [str(python), "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    kernel.write_text(json.dumps({"argv": argv, "language": "python", "display_name": "wheel"}))

    probe = tmp_path / "probe.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(PROBE)]), probe)
    downloads, opener = [], build_opener(ProxyHandler({}))
    for original in sorted((ROOT / "book").glob("*.ipynb")):
        if is_summary(original):
            assert "collects the other notebooks' outputs" in original.read_text()
            continue
        downloads.append(tmp_path / original.stem / original.name)
        downloads[-1].parent.mkdir()
        downloads[-1].write_bytes(opener.open(f"{site}_sources/book/{original.name}").read())

    command = [sys.executable, "-m", "tools.execute", probe, *downloads]
    subprocess.run(command, cwd=ROOT, env=os.environ | {"JUPYTER_PATH": str(tmp_path)}, check=True)
    for download in downloads:
        download.rename(tmp_path / download.name)
    assert collect(tmp_path) == collect(ROOT / "book")
