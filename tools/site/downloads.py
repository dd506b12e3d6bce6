"""What a reader can take from the site: a chapter, the library's wheel, and the whole project."""

import json
import shutil
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from hatchling.builders.wheel import WheelBuilder
from sphinx.application import Sphinx

from tools import project
from tools.project import ROOT
from tools.site import lone_chapter

PROJECT = "erratic-extremism"
_HOW_TO_RUN_A_CHAPTER = """\
**To run this notebook** you need the book's library, `erratic_lib`, and Python 3.11 or later.
Download `{wheel}` from the page "Run it yourself" of the site that this
notebook came from. Then:

```sh
pip install --prefer-binary "./{wheel}[notebook]"
jupyter lab {name}
```

On Google Colab, upload that file too, and instead run this line before the notebook's own cells:

```text
%pip install ./{wheel} chardet sympy z3-solver
```"""
_HOW_TO_RUN_A_SUMMARY = f"""\
**To run this notebook** you need the other chapters, whose results it collects, and the library
`erratic_lib`. All are in `{PROJECT}.zip`, on the page "Run it yourself" of the site that this
notebook came from."""


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.format != "html":
        return
    folder = Path(app.outdir, "downloads")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    with ZipFile(folder / f"{PROJECT}.zip", "w", ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name in project.files():
            archive.write(ROOT / name, f"{PROJECT}/{name}")
    book = _what_sphinx_knows(app)
    for page in book.titles:
        download = Path(app.outdir, "_sources", f"{page}.ipynb")
        if download.exists():
            source = Path(app.env.doc2path(page)).read_text(encoding="utf-8")
            notebook = lone_chapter.standing_alone(json.loads(source), page, book)
            _write_chapter(notebook, download, Path(wheel).name)


def _what_sphinx_knows(app: Sphinx) -> lone_chapter.Book:
    labels = app.env.domaindata["std"]["anonlabels"]
    return lone_chapter.Book(
        titles={page: title.astext() for page, title in app.env.titles.items()},
        pages={label: page for label, (page, _) in labels.items()},
        works=app.env.domaindata["cite"]["bibdata"].data.entries,
    )


def _write_chapter(notebook: lone_chapter.Json, download: Path, wheel: str) -> None:
    """The notebook, with a note on how to run it, as a file and as a script."""
    note = _HOW_TO_RUN_A_CHAPTER.format(wheel=wheel, name=download.name)
    if notebook["metadata"].get("collects_results"):
        note = _HOW_TO_RUN_A_SUMMARY
    has_front_matter = "".join(notebook["cells"][0]["source"]).startswith("---")
    # Front matter must stay first.
    notebook["cells"].insert(int(has_front_matter), lone_chapter.prose_cell("how-to-run", note))
    text = json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
    download.write_bytes(text.encode())
    # From disk, a browser shows a linked notebook as JSON, and lets no script read it. It does let
    # a page load another script, so `page.js` saves this copy.
    download.with_suffix(".js").write_text(f"saveNotebook({json.dumps(text)});\n", encoding="utf-8")
