"""The project's own files, as listed in manifest.txt. Nothing else is built, run or published.

In a clone, `python -m tools.manifest` rewrites the list from the files that git tracks.
"""

import shutil
import subprocess
import sys
from pathlib import Path

# Not from tools.machine: tools/packaging_hook.py runs this file alone.
ROOT = Path(__file__).resolve().parent.parent
LIST = "tools/manifest.txt"
HOW_TO_UPDATE = (
    f"Edit {LIST}; or, in a clone, `git add` or `git rm` the files and run "
    "`python -m tools.manifest`."
)


def names(root: Path = ROOT) -> list[str]:
    """Each file's path from the root, with forward slashes."""
    return list(filter(None, (root / LIST).read_text(encoding="utf-8").splitlines()))


def files(folder: str, suffix: str = "") -> list[Path]:
    """The project's files under ``folder``, by the ending of their names."""
    wanted = (name for name in names() if name.startswith(f"{folder}/") and name.endswith(suffix))
    return [ROOT / name for name in wanted]


def notebooks() -> list[Path]:
    return files("book", ".ipynb")


def require_all(root: Path = ROOT) -> list[str]:
    """The names, or an exit that says which files are missing."""
    if missing := [name for name in names(root) if not (root / name).is_file()]:
        sys.exit(f"Listed, but missing: {', '.join(missing)}.\n{HOW_TO_UPDATE}")
    return names(root)


def copy(target: Path, starts: tuple[str, ...] = ("",)) -> None:
    """Copy to ``target`` the files whose names start in one of these ways."""
    for name in require_all():
        if name.startswith(starts):
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, target / name)


def left_out(root: Path = ROOT) -> list[str]:
    """What else lies in the project's folders, other than caches and hidden files."""
    listed = {root / name for name in names(root)}
    folders = {folder for file in listed for folder in file.parents if root in folder.parents}
    others = {path for folder in folders for path in folder.glob("[!.]*")} - listed - folders
    return sorted(p.relative_to(root).as_posix() for p in others if p.name != "__pycache__")


def tracked(root: Path = ROOT) -> list[str] | None:
    """The files that git tracks, or None outside a clone."""
    if not ((root / ".git").exists() and shutil.which("git")):
        return None
    listing = subprocess.check_output(["git", "ls-files", "-z"], cwd=root, encoding="utf-8")
    return sorted(set(listing.split("\0")) - {""})


def main() -> None:
    old, new = set(names()), tracked()
    if new is None:
        sys.exit(f"This is not a clone, so edit {LIST} yourself: one path a line.")
    (ROOT / LIST).write_bytes("".join(f"{name}\n" for name in new).encode())
    for name in sorted(old.symmetric_difference(new)):
        print("dropped" if name in old else "to be published:", name)


if __name__ == "__main__":
    main()
