"""Reading a call: its settings, the points of its grid, and each run's start and coins."""

import hashlib
import inspect
from collections import Counter
from collections.abc import Iterable, Mapping
from copy import copy
from itertools import product
from math import prod
from numbers import Real
from typing import Any

import numpy as np

from .._support import _exact, _inputs, _labels
from .._support._inputs import Floats, Seed
from .._support._renew import Contents, renewed
from ._rule import Rule, refuse_hidden_state

MOST_AGENTS, MOST_RUNS, MOST_STEPS = 10**6, 10**6, 10**10
_EMPTY = inspect.Parameter.empty
_TWENTY = np.linspace(0, 10, 20)
Settings = dict[str, Any]


class Study:
    """A rule, a start, and in ``points`` the settings at each point of a grid."""

    def __init__(
        self, rule: Any, start: Any, given: Settings, grid: Any, reserved: Iterable[str]
    ) -> None:
        self.rule = Rule(rule)
        self._draw = start if callable(start) else None
        self.start_arguments = _arguments_of(start) if callable(start) else {}
        if not callable(start):
            self._opinions, self._labelled = _read(_TWENTY if start is None else start)

        defaults = {"epsilon": None} | self.rule.parameters
        for name, default in self.start_arguments.items():
            if name != "rng":
                defaults[name] = _shared_default(defaults.get(name, _EMPTY), default)
        for name in defaults.keys() & set(reserved):
            raise ValueError(f"the name {name} is taken by the call or its table; rename it")
        lists = _lists(grid)
        for name in (given | lists).keys() - defaults.keys():
            raise TypeError(f"{name} is no setting here. The settings are: {', '.join(defaults)}")
        self.varied = list(lists)
        fixed = defaults | given
        self.points = [
            self._checked(fixed | dict(zip(lists, values, strict=True)))
            for values in product(*lists.values())
        ]

    def _checked(self, settings: Settings) -> Settings:
        for name, value in settings.items():
            if value is _EMPTY:
                raise TypeError(f"{name} has no default, so the call must give it a value")
            if isinstance(value, np.random.Generator | np.random.RandomState):
                raise ValueError(f"every run would copy the same coins from {name}; draw from rng")
        epsilon = _inputs.between("epsilon", settings["epsilon"], "a probability", 1)
        return settings | {"epsilon": epsilon}

    def check(self, *, follows_people: bool) -> None:
        """Refuse, before any long work, what one run from each point would show to be wrong."""
        for point in self.points:
            start, settings = self.begin(point, np.random.default_rng(0))
            if self._draw and not np.array_equal(
                start, self.begin(point, np.random.default_rng(0))[0]
            ):
                raise ValueError(
                    "start ignores the seed; give it an argument rng, and draw from that"
                )
            if point is self.points[0]:
                self.rule.refuse_lost_changes(settings, follows_people)
            for value in filter(callable, settings.values()):
                refuse_hidden_state(Contents(value))

    def begin(self, point: Settings, rng: np.random.Generator) -> tuple[Floats, Settings]:
        """A run's opinions, and the settings that its rule is given."""
        if self._draw is not None:
            known = point | {"rng": rng}
            drawn = self._draw(**{name: known[name] for name in self.start_arguments})
            self._opinions, self._labelled = _read(drawn)
        settings = {name: point[name] for name in ("epsilon", *self.rule.parameters)}
        for name, value in settings.items():
            if "who" in self.rule.arguments and len(_inputs.labels(value)) == 1:
                _, value = _labels.by_label(start=self._labelled, **{name: value})
                if len(value) != len(self._opinions):
                    raise ValueError(f"{name} must hold one value for each agent of start")
                settings[name] = value.to_numpy()
        return self._opinions, renewed(settings)

    def under(self, rule: Any) -> "Study":
        """The same starts and settings under another rule, which has no parameters."""
        other = copy(self)
        other.rule = Rule(rule)
        kept = "epsilon", *self.start_arguments
        other.points = [{name: p[name] for name in p if name in kept} for p in self.points]
        return other

    def labels(self) -> Any:
        """The labels of the last start, or None."""
        return next(iter(_inputs.labels(self._labelled)), None)

    def seeds(self, seed: Seed, runs: int) -> list[list[int]]:
        """A seed for each run of each point.

        They follow from a point's numbers and not from its place. So it has the same coins alone
        as in any grid, and a grid that is made by a loop of calls has other coins at each point.
        """
        _inputs.count("runs times the grid's points", runs * len(self.points), 0, MOST_RUNS)
        entropy = _inputs.generator(seed, "seed").integers(0, 2**32, 4).tolist()
        seen: Counter[str] = Counter()
        seeds = []
        for point in self.points:
            numbers = {name: float(v) for name, v in point.items() if isinstance(v, Real)}
            seen[text := repr(sorted(numbers.items()))] += 1
            key = int.from_bytes(hashlib.sha256(text.encode()).digest()[:8])
            rng = np.random.default_rng([*entropy, key, seen[text]])
            seeds.append(rng.integers(0, 2**53, runs).tolist())  # a float holds these exactly
        return seeds


def _arguments_of(start: Any) -> Settings:
    arguments = inspect.signature(start).parameters.values()
    named = (a for a in arguments if a.kind in (a.POSITIONAL_OR_KEYWORD, a.KEYWORD_ONLY))
    return {argument.name: argument.default for argument in named}


def _shared_default(of_rule: Any, of_start: Any) -> Any:
    """An argument of both rule and start is one setting, with no default if theirs differ."""
    if of_rule is _EMPTY or of_start is _EMPTY:
        return of_start if of_rule is _EMPTY else of_rule
    return of_rule if np.array_equal(of_rule, of_start) else _EMPTY


def _read(start: Any) -> tuple[Floats, Any]:
    """Valid opinions, and ``start`` itself if it has labels."""
    opinions = _inputs.float_array("start", start, ndim=1)
    _inputs.within("start", opinions, _exact.MAX_POSITION, start)
    if not 3 <= len(opinions) <= MOST_AGENTS:
        raise ValueError(f"start must hold from 3 to {MOST_AGENTS:,} agents, got {len(opinions):,}")
    return opinions, start if _inputs.labels(start) else opinions


def _lists(grid: Any) -> dict[str, list[Any]]:
    """The grid's values, with one type for each name if they are numbers, to compile only once."""
    if grid is None:
        return {}
    if not isinstance(grid, Mapping):
        example = '{"epsilon": [0.1, 0.2]}'
        raise TypeError(f"grid must be a dict such as {example}, got {_inputs.shown(grid)}")
    for name, values in grid.items():
        if isinstance(values, str | Mapping) or not hasattr(values, "__len__") or len(values) == 0:
            raise ValueError(f"grid must give {name} a list of values, got {_inputs.shown(values)}")
    _inputs.count("the grid's points", prod(map(len, grid.values())), 0, MOST_RUNS)
    lists = {}
    for name, values in grid.items():
        are_numbers = all(isinstance(value, int | float | np.number) for value in values)
        lists[name] = np.asarray(list(values)).tolist() if are_numbers else list(values)
    return lists
