"""Rerun notebooks in place, leaving nothing in them that differs from one run to the next."""

import multiprocessing
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

import nbformat

from tools import project
from tools.notebooks import shell
from tools.notebooks.machine import CAN_FORK, cores
from tools.notebooks.settings import ignore_personal_settings

KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
LANGUAGE = {"name": "python", "file_extension": ".ipynb", "pygments_lexer": "ipython3"}
# These take longest or compile the library, so they start first, and nothing waits for them.
SLOWEST = ("5b_span", "past_plane", "past_leaping", "5a_gathering_times", "past_wings")
_FOLDING_TAGS = {"hide-input", "hide-cell", "remove-input"}

Result = TypeVar("Result")


def is_summary(path: Path) -> bool:
    """Whether a notebook reads the other notebooks' outputs, and so must run after them."""
    return bool(nbformat.read(path, as_version=4).metadata.get("collects_results"))


def in_fresh_processes(work: Callable[[Path], Result], paths: Iterable[Path]) -> Iterator[Result]:
    """``work(path)`` for each notebook, side by side, each in a process of its own."""
    context: multiprocessing.context.BaseContext = multiprocessing.get_context("spawn")
    if CAN_FORK:
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["tools.notebooks.preload"])
    places = {name: place for place, name in enumerate(SLOWEST)}
    order = sorted(paths, key=lambda path: places.get(path.stem, len(places)))
    with ProcessPoolExecutor(min(cores(), 4), context, max_tasks_per_child=1) as pool:
        yield from pool.map(work, order)


def _fold_as_tagged(cell: nbformat.NotebookNode) -> None:
    """JupyterLab ignores the site's tags, and saves whatever its user left folded or open."""
    cell.metadata.pop("jupyter", None)
    if _FOLDING_TAGS.intersection(cell.metadata.get("tags", [])):
        cell.metadata.jupyter = {"source_hidden": True}


def _execute(path: Path) -> str | None:
    """Rerun one notebook. If a cell raises, leave the file alone and return the error."""
    started = time.process_time()
    notebook = nbformat.read(path, as_version=4)
    os.chdir(path.parent)
    ipython = shell.start()
    try:
        for cell in notebook.cells:
            if cell.cell_type == "code":
                ipython.run(cell)
                _fold_as_tagged(cell)
    except shell.CellError as error:
        return f"{path}:\n{error}"
    notebook.metadata.update(kernelspec=KERNEL, language_info=LANGUAGE)
    nbformat.write(notebook, path)
    print(f"{path.name}: {time.process_time() - started:.1f} s of CPU", flush=True)
    return None


def execute_all(paths: Iterable[Path]) -> None:
    """Rerun notebooks side by side, summaries last, and exit with the errors if any failed."""
    notebooks = [path.resolve() for path in paths]
    summaries = [path for path in notebooks if is_summary(path)]
    chapters = [path for path in notebooks if path not in summaries]
    for batch in (chapters, summaries):
        errors = [error for error in in_fresh_processes(_execute, batch) if error]
        if errors:
            sys.exit("\n".join(errors))


def chosen_notebooks() -> list[Path]:
    """The notebooks named on the command line, or else the whole book."""
    chosen = [Path(name) for name in sys.argv[1:]] or project.notebooks()
    for path in chosen:
        if path.suffix != ".ipynb" or not path.is_file():
            sys.exit(f"{path} is not a notebook")
    return chosen


if __name__ == "__main__":
    ignore_personal_settings()
    execute_all(chosen_notebooks())
