"""Show that every verdict can fail: plant its fault from tests/faults, and see it notice.

A fault counts as caught only when its own ``record`` call fails or gives another verdict.
Assertions are switched off, and other errors do not count. It needs ``fork``.
"""

import ast
import inspect
import linecache
import os
import pkgutil
import sys
import tomllib
from collections import Counter
from contextlib import redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass, field
from functools import wraps
from io import StringIO
from pathlib import Path
from typing import Any

import nbformat
import numpy as np

from erratic_lib import scorecard
from tools.notebooks.execute import chosen_notebooks, in_fresh_processes
from tools.notebooks.settings import ignore_personal_settings
from tools.project import ROOT

_CPU_SECONDS = 120  # a fault can make a loop endless
_CAUGHT, _SURVIVED, _NOT_REACHED = 10, 11, 12


@dataclass(frozen=True)
class Fault:
    """One entry of a fault file; docs/writing.md describes the fields."""

    claim: str
    nth: int = 1
    old: str = ""
    new: str = ""
    function: str = ""
    arguments: dict[str, str] = field(default_factory=dict)
    result: str = "result"


@dataclass(frozen=True)
class Target:
    """A fault, the cell before which it is planted, and the verdict that must notice."""

    fault: Fault
    first_cell: int
    cell: int
    place_in_cell: int
    verdict: str


def code_cells(path: Path) -> dict[int, str]:
    cells = nbformat.read(path, as_version=4).cells
    return {index: cell.source for index, cell in enumerate(cells) if cell.cell_type == "code"}


def targets(path: Path) -> list[Target]:
    """A notebook's faults. Raise if a verdict has none, or if one does not fit the notebook."""
    file = ROOT / "tests" / "faults" / f"{path.stem}.toml"
    entries = tomllib.loads(file.read_text(encoding="utf-8"))["fault"] if file.exists() else []
    sources, seen, places = code_cells(path), Counter[str](), {}
    for cell, checks in enumerate(scorecard._checks_by_cell(path)):
        for place, check in enumerate(checks):
            seen[check.claim.id] += 1
            places[check.claim.id, seen[check.claim.id]] = cell, place, check.verdict

    found = []
    for fault in (Fault(**entry) for entry in entries):
        if (fault.claim, fault.nth) not in places:
            raise ValueError(f"{file.name}: {fault.claim} has no verdict number {fault.nth}")
        texts = sources
        if fault.function:
            texts = {min(sources): inspect.getsource(pkgutil.resolve_name(fault.function))}
        if fault.old and (count := sum(text.count(fault.old) for text in texts.values())) != 1:
            raise ValueError(f"{file.name}: {fault.old!r} must occur once, not {count} times")
        first = next(index for index, text in texts.items() if fault.old in text)
        found.append(Target(fault, first, *places[fault.claim, fault.nth]))
    if missing := places.keys() - {(target.fault.claim, target.fault.nth) for target in found}:
        raise ValueError(f"{file.name} has no fault for {sorted(missing)}")
    return found


def _break_function(fault: Fault) -> None:
    original = body = pkgutil.resolve_name(fault.function)
    if fault.old:
        defined: dict[str, Any] = {}
        source = inspect.getsource(original).replace(fault.old, fault.new)
        exec(source, inspect.unwrap(original).__globals__, defined)
        body = defined[original.__name__]
    signature = inspect.signature(original)

    @wraps(original)
    def broken(*args: Any, **kwargs: Any) -> Any:
        call = signature.bind(*args, **kwargs)
        call.apply_defaults()
        names = {"np": np, **call.arguments}
        call.arguments.update({key: eval(code, names) for key, code in fault.arguments.items()})
        return eval(fault.result, names | {"result": body(*call.args, **call.kwargs)})

    for name, module in list(sys.modules.items()):
        if name.startswith("erratic_lib"):
            vars(module).update({key: broken for key, v in vars(module).items() if v is original})


class _NoAssertions(ast.NodeTransformer):
    def visit_Assert(self, node: ast.Assert) -> ast.Expr:
        return ast.copy_location(ast.Expr(node.test), node)  # it may draw random numbers


class _Run:
    """A notebook's variables, and what each ``record`` of the last cell said."""

    def __init__(self) -> None:
        import matplotlib.pyplot as plt

        plt.switch_backend("agg")
        vars(plt)["show"] = lambda: plt.close("all")
        self.names: dict[str, Any] = {"__name__": "__main__", "display": print}
        self.said: list[str] = []
        record = scorecard.record

        def listen(*args: Any, **kwargs: Any) -> None:
            with redirect_stdout(StringIO()) as line, suppress(AssertionError):
                record(*args, **kwargs)
            check = scorecard.parse(line.getvalue())
            self.said.append(check.verdict if check else "failed")

        vars(scorecard)["record"] = listen

    def cell(self, index: int, source: str) -> None:
        name, self.said = f"<cell {index}>", []
        linecache.cache[name] = len(source), None, source.splitlines(keepends=True), name
        with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
            exec(compile(_NoAssertions().visit(ast.parse(source)), name, "exec"), self.names)


def _plant(target: Target, run: _Run, sources: dict[int, str]) -> int:
    """In a forked process, go on from here with the fault."""
    import resource  # not on Windows, where the tests still read the fault files

    resource.setrlimit(resource.RLIMIT_CPU, (_CPU_SECONDS, _CPU_SECONDS))
    fault, errors = target.fault, []
    if fault.function:
        _break_function(fault)
    else:
        sources[target.first_cell] = sources[target.first_cell].replace(fault.old, fault.new)
    run.said = []
    for index, source in sources.items():
        if target.first_cell <= index <= target.cell:
            try:
                run.cell(index, source)
            except Exception as error:
                errors.append(f"  cell {index}: {error!r:.200}")
    if len(run.said) <= target.place_in_cell:
        print(*errors, sep="\n", flush=True)
        return _NOT_REACHED
    return _SURVIVED if run.said[target.place_in_cell] == target.verdict else _CAUGHT


def _try_all(path: Path) -> list[bool]:
    """Run the notebook once, forking at each fault; return whether each was caught."""
    sources, waiting, run, caught = code_cells(path), targets(path), _Run(), []
    for index, source in sources.items():
        if all(target.cell < index for target in waiting):
            break
        for target in (each for each in waiting if each.first_cell == index):
            if (child := os.fork()) == 0:
                os._exit(_plant(target, run, sources))
            outcome = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            caught.append(outcome == _CAUGHT)
            if outcome != _CAUGHT:
                what = "survived" if outcome == _SURVIVED else "was not reached"
                print(f"{path.name}: {target.fault.claim} {target.fault.nth} {what}", flush=True)
        run.cell(index, source)
        # Otherwise a verdict that fails here anyway would seem to catch its fault.
        for target in (each for each in waiting if each.cell == index):
            if run.said[target.place_in_cell] != target.verdict:
                raise ValueError(f"{path.name}: {target.fault.claim} fails without any fault")
    return caught


def main() -> None:
    ignore_personal_settings()
    caught = [each for part in in_fresh_processes(_try_all, chosen_notebooks()) for each in part]
    print(f"{sum(caught)} of {len(caught)} planted faults were caught by their own verdict.")
    sys.exit(not all(caught))


if __name__ == "__main__":
    main()
