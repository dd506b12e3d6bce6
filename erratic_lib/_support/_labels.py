"""Lining up arguments by their pandas labels. What is ambiguous is refused or warned of."""

import traceback
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from . import _inputs

_LIBRARY = Path(__file__).parents[1]


def named_on_both_sides(weights: Any) -> Any:
    """``weights``, but if it is a square DataFrame, its columns named and ordered as its rows."""
    axes = _inputs.labels(weights)
    if len(axes) != 2 or len(axes[0]) != len(axes[1]):
        return weights
    rows, columns = axes
    way_out = "set both weights.index and weights.columns to the agents' names"
    row_called = {str(label): label for label in rows}  # a CSV file's header is always text
    if set(map(str, columns)) == set(row_called):
        columns = columns.map(lambda label: row_called[str(label)])
    elif set(rows) != set(columns):
        if not (_is_default(rows) or _is_default(columns)):
            _warn(f"weights' rows and columns differ in labels, so they go by position; {way_out}")
        if _is_default(rows):
            rows = columns
        else:
            columns = rows
    order = _order("weights' columns", columns, "weights' rows", rows, way_out)
    return weights.iloc[:, order].set_axis(rows, axis=0).set_axis(rows, axis=1)


def by_label(**arguments: Any) -> list[Any]:
    """The arguments, with all the labelled ones in the order of the first of those."""
    labelled = [name for name, value in arguments.items() if _inputs.labels(value)]
    for name in labelled[1:]:
        value, owner = arguments[name], labelled[0]
        order = _order(name, value.index, owner, arguments[owner].index, f"pass {name}.to_numpy()")
        square = name == "weights" and value.shape == (len(order), len(order))
        arguments[name] = value.iloc[order, order] if square else value.iloc[order]
    return list(arguments.values())


def _order(name: str, own: Any, owner: str, agents: Any, way_out: str) -> Any:
    """Where each of ``agents``, the labels of ``owner``, stands among ``name``'s ``own`` labels."""
    if own.equals(agents):
        return np.arange(len(own))
    by_order = f"if they list the agents in the same order, {way_out}"
    defaults = [axis for axis in (own, agents) if _is_default(axis)]
    if defaults and len(own) == len(agents) and set(own) != set(agents):
        _warn(f"only one of {name} and {owner} has labels, so they go by position; {by_order}")
        return np.arange(len(own))
    here, there = Counter(own), Counter(agents)
    for label in there + here:
        if here[label] != 1 or there[label] != 1:
            raise ValueError(
                f"{name} and {owner} must each have every label once, but {_inputs.shown(label)} "
                f"occurs {here[label]} and {there[label]} times; mend the labels, or, {by_order}"
            )
    if defaults and defaults[0].name is None:
        _warn(
            f"{name} and {owner} are matched by label, but one has only pandas' default 0, 1, ...; "
            f'if those do name the agents, say so with .rename_axis("agent"); {by_order}'
        )
    return own.get_indexer(agents)


def _is_default(axis: Any) -> bool:
    """Whether an axis has only the numbers 0, 1, ... that pandas gives by default."""
    return list(axis) == list(range(len(axis)))


def _warn(message: str) -> None:
    """Warn at the caller's own line, since Python shows a warning only once for each line."""
    files = (Path(frame.filename) for frame in traceback.extract_stack())
    our_frames = sum(file.is_relative_to(_LIBRARY) for file in files)
    warnings.warn(message, stacklevel=our_frames + 1)
