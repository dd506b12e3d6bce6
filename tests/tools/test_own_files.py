"""The project knows its own files without a list, and takes none of a reader's for one."""

import shutil
import subprocess
import tarfile
from zipfile import ZipFile

import pytest
from hatchling.builders.sdist import SdistBuilder
from hatchling.builders.wheel import WheelBuilder

from tests import strays
from tools import project
from tools.project import ROOT


@pytest.fixture
def copy(tmp_path):
    project.copy(tmp_path / "project")
    return tmp_path / "project"


@pytest.mark.skipif(not ((ROOT / ".git").exists() and shutil.which("git")), reason="needs a clone")
def test_the_projects_files_are_those_that_git_tracks():
    listing = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, encoding="utf-8")
    tracked, own = set(listing.split("\0")) - {""}, set(project.files())
    assert not own - tracked, "These would be published: `git add` them, or move them away."
    assert not tracked - own, (
        "These would not be published. Name a page in _toc.yml, link a doc from the README, put "
        "a picture in book/_static, or see the patterns in tools/project.py."
    )


def test_a_readers_files_are_not_the_projects(copy):
    strays.plant(copy)
    assert project.files(copy) == project.files()


def test_a_new_page_module_and_picture_need_no_list(copy, tmp_path):
    new = ["book/new.md", "book/_static/img/logo.png", "erratic_lib/more/new.py"]
    for name in new:
        (copy / name).parent.mkdir(exist_ok=True)
        (copy / name).touch()
    with (copy / "_toc.yml").open("a", encoding="utf-8") as toc:
        toc.write("      - file: book/new\n")
    assert set(project.files(copy)) == {*project.files(), *new}
    (wheel,) = WheelBuilder(str(copy)).build(directory=str(tmp_path), versions=["standard"])
    assert "erratic_lib/more/new.py" in ZipFile(wheel).namelist()


def test_a_missing_page_is_named(copy):
    (copy / "book/notation.md").unlink()
    with pytest.raises(FileNotFoundError, match=r"_toc\.yml names book/notation, but"):
        project.files(copy)


def test_a_source_archive_holds_the_library_and_none_of_a_readers_files(copy, tmp_path):
    strays.plant(copy)
    (path,) = SdistBuilder(str(copy)).build(directory=str(tmp_path))
    with tarfile.open(path) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    library = {name for name in project.files() if name.startswith("erratic_lib/")}
    assert library <= names <= {*project.files(), "PKG-INFO"}
