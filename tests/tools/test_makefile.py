"""`make` sets up again when the project's folder has moved, and only then."""

import os
import shutil
import subprocess

import pytest

from tools.project import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="needs make")
# Stands in for the environment's Python, and shows what it was asked to do.
ECHO = '#!/bin/sh\necho "ran $*"\n'


def commands(folder):
    env = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    command = ["make", "lab", "PYTHON=true"]
    output = subprocess.run(command, cwd=folder, env=env, capture_output=True, check=True).stdout
    return [line for line in output.decode().splitlines() if line.startswith("ran ")]


def test_a_moved_folder_is_repaired_once(tmp_path):
    first = tmp_path / "first"
    (first / ".venv/bin").mkdir(parents=True)
    for name in "Makefile", "pyproject.toml", "requirements.txt":
        shutil.copy2(ROOT / name, first)
    for name in "python", "uv":
        (first / ".venv/bin" / name).write_text(ECHO)
        (first / ".venv/bin" / name).chmod(0o755)
    install, lab = commands(first)
    assert "--reinstall" not in install
    assert commands(first) == [lab]

    second = first.rename(tmp_path / "Ann's $econd (copy)")
    install, _ = commands(second)
    assert "--reinstall -r requirements.txt" in install
    assert commands(second) == [lab]
