"""Lining up arguments by their pandas labels. What disagrees or is ambiguous is refused."""

from collections import Counter
from typing import Any

import numpy as np

from . import _inputs


def named_on_both_sides(weights: Any) -> Any:
    """``weights``, but if it is a square DataFrame, its columns named and ordered as its rows."""
    axes = _inputs.labels(weights)
    if len(axes) != 2 or len(axes[0]) != len(axes[1]):
        return weights
    rows, columns = axes
    row_called = {str(label): label for label in rows}  # a CSV file's header is always text
    if set(map(str, columns)) == set(row_called):
        columns = columns.map(lambda label: row_called[str(label)])
    elif set(rows) != set(columns):  # the agents may be named along one side only
        if _counts_from(0, rows):
            rows = columns
        elif _counts_from(0, columns):
            columns = rows
    way_out = "set both weights.index and weights.columns to the agents' names"
    order = _order("weights' columns", columns, "weights' rows", rows, way_out)
    return weights.iloc[:, order].set_axis(rows, axis=0).set_axis(rows, axis=1)


def by_label(**arguments: Any) -> list[Any]:
    """The arguments, with all the labelled ones in the order of the first that names the agents."""
    labelled = [name for name, value in arguments.items() if _inputs.labels(value)]
    naming = [name for name in labelled if not _is_default(arguments[name].index)]
    if not naming:
        return list(arguments.values())
    for name in labelled:
        value, owner = arguments[name], naming[0]
        order = _order(name, value.index, owner, arguments[owner].index, f"pass {name}.to_numpy()")
        square = name == "weights" and value.shape == (len(order), len(order))
        arguments[name] = value.iloc[order, order] if square else value.iloc[order]
    return list(arguments.values())


def _order(name: str, own: Any, owner: str, agents: Any, way_out: str) -> Any:
    """Where each of ``agents``, the labels of ``owner``, stands among ``name``'s ``own`` labels."""
    if own.equals(agents):
        return np.arange(len(own))
    by_order = f"if they list the agents in the same order, {way_out}"
    if len(own) == len(agents) and (_is_default(own) or _is_default(agents)):
        numbered, other = (name, agents) if _is_default(own) else (owner, own)
        if _counts_from(0, other) or _counts_from(1, other) or not _shares_a_default(other):
            return np.arange(len(own))
        side = ', axis="columns"' if numbered.endswith("columns") else ""
        raise ValueError(
            f"{name} and {owner} can be matched by label or by position, since the labels of "
            f"{numbered} are only pandas' default 0, 1, ...; if those do name the agents, say so "
            f'with .rename_axis("agent"{side}); {by_order}'
        )
    here, there = Counter(own), Counter(agents)
    for label in there + here:
        if here[label] != 1 or there[label] != 1:
            raise ValueError(
                f"{name} and {owner} must each have every label once, but {_inputs.shown(label)} "
                f"occurs {here[label]} and {there[label]} times; mend the labels, or, {by_order}"
            )
    return own.get_indexer(agents)


def _is_default(axis: Any) -> bool:
    """Whether an axis has only what pandas gives by default: no name, and the numbers 0, 1, ..."""
    return axis.name is None and _counts_from(0, axis)


def _counts_from(first: int, axis: Any) -> bool:
    """Whether the labels are ``first``, ``first + 1``, ..., as numbers or as a header's text."""
    return all(label in {number, str(number)} for number, label in enumerate(axis, first))


def _shares_a_default(axis: Any) -> bool:
    """Whether some label is one of 0, 1, ..., and so could be meant to match a default one."""
    numbers = range(len(axis))
    return not {*numbers, *map(str, numbers)}.isdisjoint(axis)
