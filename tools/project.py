"""Which files are the project's own. Only they are linted, rerun or published.

A reader's survey, notebook or exported page may lie anywhere among them, and there may be no git
to ask. So the pages are those that _toc.yml names, and the rest is known by its place and kind.
A test compares the result with what git tracks.
"""

import re
import shutil
import sys
import tomllib
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parent.parent
# The library's patterns are in pyproject.toml, where pip reads them too.
_PATTERNS = """
    .gitattributes .gitignore CHANGELOG.md CITATION.cff Makefile README.md conftest.py
    _config.yml _toc.yml pyproject.toml requirements.txt
    .binder/requirements.txt .binder/runtime.txt .ci/run .github/workflows/*.yml
    benchmarks/*.py benchmarks/requirements.txt
    book/references.bib book/ruff.toml
    book/_static/**/*.css book/_static/**/*.js book/_static/**/*.png book/_static/**/*.svg
    tests/**/*.py tests/site/*.js tests/faults/*.toml tests/library/pickled-with-*.pickle
    tools/**/*.py
"""


def parts(root: Path = ROOT) -> dict[str, list[Path]]:
    """The pages of _toc.yml under each part's caption. The front page has the caption ""."""
    toc = yaml.safe_load((root / "_toc.yml").read_bytes())
    found = {"": _pages_named([{"file": toc["root"]}, *toc.get("chapters", [])], root)}
    for part in toc.get("parts", []):
        found[part["caption"]] = _pages_named(part["chapters"], root)
    return found


def _pages_named(entries: list[dict], root: Path) -> list[Path]:
    found = []
    for entry in entries:
        if "file" in entry:  # and not a link to another site
            found.append(_page(entry["file"], root))
        found += _pages_named(entry.get("sections", []), root)
    return found


def _page(name: str, root: Path) -> Path:
    # The notebook comes first, since a reader may have exported it as Markdown.
    for ending in (".ipynb", ".md", ""):
        if (root / f"{name}{ending}").is_file():
            return root / f"{name}{ending}"
    raise FileNotFoundError(f"_toc.yml names {name}, but there is no {name}.ipynb or {name}.md")


def pages(root: Path = ROOT) -> list[Path]:
    """Every page, in reading order."""
    return [page for part in parts(root).values() for page in part]


def notebooks() -> list[Path]:
    return [page for page in pages() if page.suffix == ".ipynb"]


def files(root: Path = ROOT) -> list[str]:
    """Each file's path from the root, with forward slashes."""
    settings = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))
    library = [pattern.lstrip("/") for pattern in settings["tool"]["hatch"]["build"]["include"]]
    found = {path for pattern in [*_PATTERNS.split(), *library] for path in root.glob(pattern)}
    for page in pages(root):
        live_figures = re.findall(r":file: ([\w-]+\.html)", page.read_text("utf-8"))
        found |= {page, *(page.parent / name for name in live_figures)}
    docs = re.findall(r"\]\((docs/[\w-]+\.md)", (root / "README.md").read_text("utf-8"))
    found |= {root / name for name in docs}
    names = (path.relative_to(root).as_posix() for path in found if path.is_file())
    # Editors leave hidden copies, such as those in .ipynb_checkpoints.
    return sorted(name for name in names if "/." not in name)


def copy(target: Path, starts: tuple[str, ...] = ("",)) -> None:
    """Copy to ``target`` the files whose names start in one of these ways."""
    for name in files():
        if name.startswith(starts):
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, target / name)


if __name__ == "__main__":
    # For the Makefile: the files with the given endings.
    print(*(name for name in files() if name.endswith(tuple(sys.argv[1:]))))
