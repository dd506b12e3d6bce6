"""Reading a call: its settings, the points of its grid, and each run's start and coins."""

import hashlib
import inspect
from collections import Counter
from collections.abc import Iterable, Mapping
from copy import copy, deepcopy
from itertools import product
from math import prod
from numbers import Real
from typing import Any

import numpy as np

from .._support import _exact, _inputs, _labels
from .._support._contents import Contents
from .._support._inputs import Floats, Seed
from .._support._renew import renewed
from ._rule import Rule, refuse_hidden_state

MOST_AGENTS, MOST_RUNS, MOST_STEPS = 10**6, 10**6, 10**10
_EMPTY = inspect.Parameter.empty
_TWENTY = np.linspace(0, 10, 20)
Settings = dict[str, Any]


class Study:
    """A rule, a start, and in ``points`` the settings at each point of a grid."""

    def __init__(
        self,
        rule: Any,
        start: Any,
        epsilon: Any,
        given: Settings,
        grid: Any,
        reserved: Iterable[str],
    ) -> None:
        self.rule, self._source = Rule(rule), rule
        given = given if epsilon is None else given | {"epsilon": epsilon}
        self._draw = start if callable(start) else None
        self.start_arguments = _arguments_of(start) if callable(start) else {}
        if not callable(start):
            self._opinions, self._labelled = _read(_TWENTY if start is None else start)

        defaults = {"epsilon": self.rule.epsilon} | self.rule.parameters
        for name, default in self.start_arguments.items():
            if name != "rng":
                defaults[name] = _shared_default(defaults.get(name, _EMPTY), default)
        for name in defaults.keys() & set(reserved):
            raise ValueError(f"the name {name} is taken by the call or its table; rename it")
        lists = _lists(grid)
        for name in (given | lists).keys() - defaults.keys():
            raise TypeError(f"{name} is no setting here. The settings are: {', '.join(defaults)}")
        for name in given.keys() & lists.keys():
            raise TypeError(f"{name} is given both in the call and in its grid")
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
            _, settings = self.begin(point, np.random.default_rng(0))
            if point is self.points[0]:
                self.rule.refuse_lost_changes(settings, follows_people)
            for value in settings.values():
                if not isinstance(value, np.ndarray | Real):
                    refuse_hidden_state(Contents(value))
            if self._draw is not None:
                self._check_start(point)

    def _check_start(self, point: Settings) -> None:
        starts, seen_by_rule = [], set()
        for seed in 0, 0, 1:
            starts.append(self.begin(point, np.random.default_rng(seed))[0])
            seen_by_rule.add(Rule(self._source).digest)
        if not np.array_equal(starts[0], starts[1]):
            raise ValueError("start ignores the seed; give it an argument rng, and draw from that")
        if seen_by_rule != {self.rule.digest}:
            raise ValueError(
                "start changes something that the rule reads from outside. To draw traits for "
                "each run, give both an array parameter of one name, and let start fill it"
            )

    def originals(self, point: Settings) -> Settings:
        """A point's parameters, apart from those that a run's copy shares nothing with."""
        return {name: v for name, v in point.items() if not isinstance(v, np.ndarray | Real)}

    def begin(self, point: Settings, rng: np.random.Generator) -> tuple[Floats, Settings]:
        """A run's opinions, and its own copy of the settings that its rule is given."""
        own = deepcopy(point)
        if self._draw is not None:
            known = own | {"rng": rng}
            drawn = self._draw(**{name: known[name] for name in self.start_arguments})
            self._opinions, self._labelled = _read(drawn)
        settings = {name: own[name] for name in ("epsilon", *self.rule.parameters)}
        if "who" in self.rule.arguments:
            settings = {name: self._by_place(name, value) for name, value in settings.items()}
        return self._opinions, renewed(settings)

    def _by_place(self, name: str, value: Any) -> Any:
        """A pandas table about the people, in the start's order, so that ``who`` indexes it."""
        if not _inputs.labels(value):
            return value
        people = self.labels()
        if len(value) != len(self._opinions) and (
            people is None or not people.isin(value.index).any()
        ):
            return value  # it is about something else
        _, value = _labels.by_label(start=self._labelled, **{name: value})
        if value.ndim == 1:
            return value.to_numpy()
        if set(value.columns) == set(value.index):  # a network
            value = value[value.index].set_axis(range(len(value)), axis=1)
        return value.reset_index(drop=True)

    def under(self, rule: Any) -> "Study":
        """The same starts and settings under another rule, which has no parameters."""
        other = copy(self)
        other.rule, other._source = Rule(rule), rule
        kept = "epsilon", *self.start_arguments
        other.points = [{name: p[name] for name in p if name in kept} for p in self.points]
        return other

    def labels(self) -> Any:
        """The labels of the last start, or None."""
        return next(iter(_inputs.labels(self._labelled)), None)

    def seeds(self, seed: Seed, runs: int) -> list[list[int]]:
        """A seed for each run of each point.

        They follow from a point's numbers and words, and not from its place. So it has the same
        coins alone as in any grid, and a loop of calls over a setting has other coins for each.
        """
        _inputs.count("runs times the grid's points", runs * len(self.points), 0, MOST_RUNS)
        entropy = _inputs.generator(seed, "seed").integers(0, 2**32, 4).tolist()
        seen: Counter[str] = Counter()
        seeds = []
        for point in self.points:
            numbers = {name: float(v) for name, v in point.items() if isinstance(v, Real)}
            words = {name: str(v) for name, v in point.items() if isinstance(v, str)}
            size = {"start": 0 if self._draw else len(self._opinions)}
            seen[text := repr(sorted((numbers | words | size).items()))] += 1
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
        # In [0, 0.5] the 0 stands for 0.0, but in [1, 2, np.inf] the 1 may be an index.
        are_floats = are_numbers and any(np.isfinite(value) and value % 1 for value in values)
        lists[name] = [float(value) for value in values] if are_floats else list(values)
    return lists
