"""Running a notebook's cells in this process, with the outputs that a kernel would give.

A kernel spends seconds on its imports. Processes forked from one that has imported this module
do not. nbval uses real kernels, so it checks that the outputs are the same.
"""

import io
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from jupyter_client.jsonutil import json_default
from nbformat import NotebookNode
from nbformat.v4 import new_output
from traitlets.config import Config


class CellError(Exception):
    """A cell raised, or showing its result did. The message has its source and traceback."""


class _Publisher(DisplayPublisher):
    def publish(self, data: dict[str, Any], metadata: Any = None, *_: Any, **__: Any) -> None:
        Shell.instance().add("display_data", data, metadata)


class _Result(DisplayHook):
    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: dict[str, Any], md_dict: Any = None) -> None:
        Shell.instance().add("execute_result", format_dict, md_dict)


class _Stream(io.TextIOBase):
    """Writes to whichever cell is running, since a log handler keeps the first stream it sees."""

    def __init__(self, name: str) -> None:
        self._name = name

    def write(self, text: str) -> int:
        outputs = Shell.instance().cell.outputs
        if outputs and outputs[-1].get("name") == self._name:
            outputs[-1].text += text
        elif text:
            outputs.append(new_output("stream", name=self._name, text=text))
        return len(text)


class Shell(InteractiveShell):
    """IPython, writing into a cell. There is one to a process."""

    cell: NotebookNode
    error = _traceback = ""

    def enable_gui(self, gui: Any = None) -> None:
        pass

    def _showtraceback(self, etype: Any, evalue: Any, stb: list[str]) -> None:
        self._traceback, self.error = "\n".join(stb), f"{etype.__name__}: {evalue}"

    def add(self, kind: str, data: dict[str, Any], metadata: Any) -> None:
        """Append an output to the running cell."""
        data = {key: json_default(v) if isinstance(v, bytes) else v for key, v in data.items()}
        count = {"execution_count": self.cell.execution_count} if kind == "execute_result" else {}
        self.cell.outputs.append(new_output(kind, data, metadata=metadata or {}, **count))

    def run(self, cell: NotebookNode) -> None:
        """Replace the cell's outputs, or raise `CellError`."""
        self.cell, cell.outputs, cell.execution_count = cell, [], self.execution_count
        self.error = self._traceback = ""
        with redirect_stdout(_Stream("stdout")), redirect_stderr(_Stream("stderr")):
            result = self.run_cell(cell.source, store_history=True)
        # A failing `_repr_html_` or figure shows a traceback, yet counts as a success.
        if self._traceback or not result.success:
            raise CellError(f"{cell.source}\n{self._traceback}")


def start() -> Shell:
    """This process's shell."""
    import pandas as pd

    from tools.verify import figure_text

    pd.options.display.max_columns = 20  # what pandas chooses in a kernel
    settings = {"colors": "nocolor", "display_pub_class": _Publisher, "displayhook_class": _Result}
    config = Config({"HistoryManager": {"enabled": False}})
    shell = Shell.instance(config=config, **settings)
    figure_text.load_ipython_extension(shell)
    return shell
