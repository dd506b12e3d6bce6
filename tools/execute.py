"""Rerun notebooks in place, leaving nothing in them that differs from one run to the next."""

import os
import sys
import time
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from traitlets.config import Config

from tools.kernel import private_sockets

ROOT = Path(__file__).resolve().parent.parent
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def is_summary(path: Path) -> bool:
    """Whether a notebook reads the other notebooks' outputs, and so must run after them."""
    return bool(nbformat.read(path, as_version=4).metadata.get("collects_results"))


def execute(path: Path) -> str | None:
    """Rerun one notebook. If a cell raises, leave the file alone and return the error."""
    os.environ["TQDM_DISABLE"] = "1"
    started = time.perf_counter()
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(
        notebook,
        timeout=600,
        kernel_name="python3",
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": path.parent}},
        config=Config({"KernelManager": private_sockets()}),
    )
    try:
        client.execute()
    except CellExecutionError as error:
        return f"{path}: {error}"
    notebook.metadata.kernelspec = KERNEL
    notebook.metadata.language_info = {
        "name": "python",
        "file_extension": ".ipynb",
        "pygments_lexer": "ipython3",
    }
    nbformat.write(notebook, path)
    print(f"{path.name}: {time.perf_counter() - started:.0f} s", flush=True)
    return None


def execute_all(paths: Iterable[Path]) -> None:
    """Rerun notebooks side by side, summaries last, and exit with the errors if any failed."""
    summary = {path: is_summary(path) for path in paths}
    with ProcessPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        for wanted in (False, True):
            batch = [path for path in summary if summary[path] == wanted]
            if errors := list(filter(None, pool.map(execute, batch))):
                sys.exit("\n".join(errors))


if __name__ == "__main__":
    chosen = [Path(name) for name in sys.argv[1:]] or sorted((ROOT / "book").glob("*.ipynb"))
    for notebook_path in chosen:
        if notebook_path.suffix != ".ipynb" or not notebook_path.is_file():
            sys.exit(f"{notebook_path} is not a notebook")
    execute_all(chosen)
