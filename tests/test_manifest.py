"""The list of the project's files is whole, and whoever leaves it out of date is told."""

import ast
import os
import shutil
import subprocess
import sys
import tarfile
from importlib.util import resolve_name
from pathlib import PurePosixPath

import pytest
import yaml
from hatchling.builders.sdist import SdistBuilder

from tests import strays
from tools import manifest
from tools.machine import ROOT


@pytest.fixture
def copy(tmp_path):
    manifest.copy(tmp_path / "project")
    return tmp_path / "project"


def imported_files(root, name):
    """The files under ``root`` that a module's import statements can mean."""
    package = ".".join(PurePosixPath(name).parent.parts)
    modules = []
    for node in ast.walk(ast.parse((root / name).read_bytes())):
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            modules += [origin, *(f"{origin}.{alias.name}" for alias in node.names)]
    paths = (m.replace(".", "/") + end for m in modules for end in (".py", "/__init__.py"))
    return {path for path in paths if (root / path).is_file()}


def forgotten(root):
    """The unlisted files that git tracks, a module imports, or the table of contents names."""
    listed = manifest.require_all(root)
    needed = set(manifest.tracked(root) or [])
    needed.update(*(imported_files(root, name) for name in listed if name.endswith(".py")))
    for part in yaml.safe_load((root / "_toc.yml").read_bytes())["parts"]:
        pages = (page["file"] + end for page in part["chapters"] for end in (".md", ".ipynb"))
        needed.update(page for page in pages if (root / page).is_file())
    return sorted(needed - set(listed))


def test_every_file_of_the_project_is_listed():
    assert forgotten(ROOT) == [], f"These are not listed. {manifest.HOW_TO_UPDATE}"


def test_without_git_a_forgotten_module_or_page_is_noticed_and_a_stray_file_is_not(copy):
    strays.plant(copy)
    new = ["book/notation.md", "erratic_lib/_support/_progress.py"]
    kept = [name for name in manifest.names() if name not in new]
    (copy / manifest.LIST).write_text("\n".join(kept), encoding="utf-8")
    assert forgotten(copy) == new
    assert {*new, f"book/_static/{strays.MARK}.css"} <= set(manifest.left_out(copy))


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_in_a_clone_a_tracked_file_is_noticed_and_one_command_lists_it(copy, monkeypatch):
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    (copy / "docs/new página.md").touch()
    for arguments in (["init", "-q"], ["add", "."]):
        subprocess.run(["git", *arguments], cwd=copy, check=True)
    strays.plant(copy)
    assert forgotten(copy) == ["docs/new página.md"]
    subprocess.run([sys.executable, "-m", "tools.manifest"], cwd=copy, check=True)
    assert set(manifest.names(copy)) == {*manifest.names(), "docs/new página.md"}


def test_a_missing_file_is_named_with_what_to_do(copy):
    (copy / "docs/writing.md").unlink()
    with pytest.raises(SystemExit, match=r"missing: docs/writing\.md\.\nEdit tools/manifest\.txt"):
        manifest.require_all(copy)


def test_a_source_archive_holds_the_listed_files_alone(copy, tmp_path):
    strays.plant(copy)
    (path,) = SdistBuilder(str(copy)).build(directory=str(tmp_path))
    with tarfile.open(path) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    assert names == {*manifest.names(), "PKG-INFO"}
