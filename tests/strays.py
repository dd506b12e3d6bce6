"""A reader's own files, left all over a copy of the project."""

import os
import shutil
import zipfile

from tools import project

# In two halves, since this file is published too.
MARK = "readers" + "ownfile"
DATA_AND_PAGES = {"csv", "txt", "xlsx", "json", "pickle", "ipynb", "md", "html", "pdf"}
ENDINGS = DATA_AND_PAGES | {"py", "css", "js", "png", "svg"}
# As in any project, a module among the modules belongs to it, and so does a style among the styles.
AT_HOME = {
    "benchmarks": {"py"},
    "book/_static": {"css", "js", "png", "svg"},
    "erratic_lib": {"py"},
    "tests": {"py"},
    "tests/site": {"js"},
    "tools": {"py"},
}


def plant(root):
    """Leave files of every kind in every folder. Each has the mark in its text."""
    for folder in {(root / name).parent for name in project.files(root)}:
        (folder / MARK).mkdir()
        (folder / ".ipynb_checkpoints").mkdir()
        homes = (home for home in AT_HOME if folder.is_relative_to(root / home))
        endings = ENDINGS.difference(*(AT_HOME[home] for home in homes))
        names = [f"{MARK}/answers", f".{MARK}", f".ipynb_checkpoints/{MARK}.py"]
        for name in names + [f"{MARK}.{ending}" for ending in endings]:
            (folder / name).write_text(f"{MARK} answers", encoding="utf-8")
        if os.name == "posix":
            (folder / f"{MARK}-link.txt").symlink_to(root / f"{MARK}.csv")
            (folder / f"{MARK}-broken-link.txt").symlink_to(root / "nowhere")
    shutil.copy(root / "book/4d_ties.ipynb", root / f"book/4d_ties-{MARK}.ipynb")
    # JupyterLab exports a chapter under the chapter's own name.
    for ending in ("html", "md", "py"):
        (root / f"book/4d_ties.{ending}").write_text(f"# {MARK} answers", encoding="utf-8")


def leaks(folder):
    """The files under ``folder``, and in its archives, that bear the mark."""
    contents = {}
    for file in (path for path in folder.rglob("*") if path.is_file()):
        name = file.relative_to(folder).as_posix()
        contents[name] = file.read_bytes()
        if file.suffix in (".zip", ".whl"):
            with zipfile.ZipFile(file) as archive:
                contents |= {f"{name}/{part}": archive.read(part) for part in archive.namelist()}
    assert contents
    return [name for name, data in contents.items() if MARK in name or MARK.encode() in data]
