"""A reader's own files, left all over a copy of the project."""

import os
import shutil
import zipfile

from tools import manifest

# In two halves, since this file is published too.
MARK = "readers" + "ownfile"
ENDINGS = ("csv", "json", "md", "py", "css", "js", "html", "png", "ipynb")


def plant(root):
    """Leave files of every kind in every folder. Each has the mark in its name and in its text."""
    for folder in {(root / name).parent for name in manifest.names(root)}:
        (folder / MARK).mkdir()
        for name in (*(f"{MARK}.{ending}" for ending in ENDINGS), f"{MARK}/answers", f".{MARK}"):
            (folder / name).write_text(f"{MARK} answers", encoding="utf-8")
        if os.name == "posix":
            (folder / f"{MARK}-link.txt").symlink_to(root / f"{MARK}.csv")
            (folder / f"{MARK}-broken-link.txt").symlink_to(root / "nowhere")
    shutil.copy(root / "book/4d_ties.ipynb", root / f"book/4d_ties-{MARK}.ipynb")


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
