"""Looking inside Z3 terms."""

from collections.abc import Iterable, Iterator
from typing import Any

import z3


def parts(terms: Iterable[Any]) -> Iterator[Any]:
    """The terms and all that they are made of, inside quantifiers too: each once, left to right."""
    seen, waiting = set(), list(terms)[::-1]
    while waiting:
        term = waiting.pop()
        if term.get_id() not in seen:
            seen.add(term.get_id())
            yield term
            waiting += term.children()[::-1]


def symbols(terms: Iterable[Any]) -> list[Any]:
    """The declarations of the unknowns and the unknown functions in the terms."""
    return [part.decl() for part in parts(terms) if z3.is_app_of(part, z3.Z3_OP_UNINTERPRETED)]


def bound_names(quantifier: Any) -> list[str]:
    return [quantifier.var_name(i) for i in range(quantifier.num_vars())]
