"""Running a tool as a command, on a small notebook."""

import os
import subprocess
import sys

import nbformat

from tools.project import ROOT


def tool(name, *arguments, cwd=ROOT, **env):
    command, env = [sys.executable, "-m", name, *arguments], os.environ | env
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)


def write(path, sources):
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    return path
