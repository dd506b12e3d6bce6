"""The installed wheel, as a type checker sees it."""

import importlib
import inspect
import re
import shutil
import venv
from zipfile import ZipFile

from hatchling.builders.wheel import WheelBuilder

from tests.helpers import ROOT, run_python

REFERENCE = (ROOT / "book/library.md").read_text("utf-8")
MODULES = re.findall(r"automodule:: (\S+)", REFERENCE)


def test_each_name_in_the_reference_is_a_file_or_folder_of_that_name():
    assert len(MODULES) > 10
    for name in MODULES:
        assert importlib.import_module(name).__name__ == name


def test_mypy_finds_every_documented_name_and_its_type(tmp_path):
    # Without NumPy and the rest beside it, mypy has only the library to read, and is quick.
    venv.create(tmp_path / "env")
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with ZipFile(wheel) as archive:
        archive.extractall(next(tmp_path.rglob("site-packages")))
    python = shutil.which("python", path=next(tmp_path.rglob("activate")).parent)

    lines, typed = [], []
    for name in MODULES:
        module = importlib.import_module(name)
        lines += [f"import {name}", *(f"{name}.{member}" for member in module.__all__)]
        is_code = (inspect.isfunction, inspect.isclass)
        code = [m for m in module.__all__ if any(test(getattr(module, m)) for test in is_code)]
        typed += [f"reveal_type({name}.{member})" for member in code]
    (tmp_path / "use.py").write_text("\n".join(lines + typed), "utf-8")

    options = ["use.py", "--python-executable", python, "--no-implicit-reexport"]
    report = run_python(f"import mypy.api; print(mypy.api.run({options})[0])", folder=tmp_path)
    assert "Success: no issues found" in report, report
    assert report.count('Revealed type is "def ') == len(typed)
