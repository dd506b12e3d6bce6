"""All that must be known to continue one run, and its steps in plain Python."""

import copy
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._support._inputs import Floats
from .._support._progress import interrupts_held
from . import _kernel
from ._rule import Rule

_ANY_SEED = np.random.SeedSequence(0)
_NO_ROWS = np.empty((0, 0))
_TOLERANCE = 1e-12  # of the largest opinion: numba and NumPy add in different orders


class Run:
    """One society at one time, with its coins, its own ``settings``, and the notes taken so far.

    The notes cut the ``steps`` into so many ``stretches``. With ``every``, they also keep
    everybody's opinion at steps 0, ``every``, ... Unless it ``follows_people``, ``who``
    means nothing.
    """

    def __init__(
        self,
        start: Floats,
        settings: Mapping[str, Any],
        rng: np.random.Generator,
        steps: int,
        stretches: int = 1,
        every: int | None = None,
        follows_people: bool = True,
    ) -> None:
        self.x, self.who = start.copy(), np.arange(len(start))
        self.settings, self.rng, self.steps = dict(settings), rng, steps
        self.clock = np.zeros(len(_kernel.ENTRIES), np.int64)
        self.clock[[_kernel.NOW, _kernel.GATHERED_AT]] = -1
        self.clock[_kernel.STEPS], self.clock[_kernel.EVERY] = steps, every or 0
        self.clock[_kernel.NEXT_ROW] = -1 if every is None else 0
        self.clock[_kernel.FOLLOWS_PEOPLE] = follows_people
        self.marks, self.sums = np.full(2, np.nan), np.zeros((stretches + 1, len(_kernel.COLUMNS)))
        self.rows = _NO_ROWS if every is None else np.empty((steps // every + 1, len(start)))
        with interrupts_held():  # the first call compiles
            _kernel.after_step(self.x, self.who, *self.notes)  # which notes the start, as step 0

    @property
    def now(self) -> int:
        return int(self.clock[_kernel.NOW])

    @property
    def notes(self) -> tuple[Any, ...]:
        return self.clock, self.marks, self.sums, self.rows

    def copy(self) -> "Run":
        """A twin with the same coins. They share ``rows``, and would write the same there."""
        twin = copy.copy(self)
        for name in "x", "who", "clock", "marks", "sums":
            setattr(twin, name, getattr(self, name).copy())
        twin.settings = copy.deepcopy(self.settings)
        bits = type(self.rng.bit_generator)(_ANY_SEED)  # five times as quick as a deep copy
        bits.state = self.rng.bit_generator.state
        twin.rng = np.random.Generator(bits)
        return twin

    def arguments(self, names: Iterable[str]) -> dict[str, Any]:
        """What a rule with these arguments is given now."""
        who = self.who.view()
        who.flags.writeable = False
        known = self.settings | {"x": self.x, "t": self.now, "rng": self.rng, "who": who}
        return {name: known[name] for name in names}

    def take_steps(self, rule: Rule, stop: int) -> None:
        """Step in plain Python until the time ``stop``. This is what a rule means."""
        keywords, notes = self.arguments(rule.arguments), self.notes
        in_order = {
            name: keywords.pop(name) for name in rule.arguments if name not in rule.keywords
        }
        for t in range(self.now, stop):
            (in_order if "t" in in_order else keywords)["t"] = t
            try:
                returned = rule.function(*in_order.values(), **keywords)
            except Exception as error:
                error.add_note(f"The rule raised this at t = {self.now:,}.")
                raise
            if returned is not None:
                raise TypeError(
                    "a rule returns nothing. It changes x, as in x[0] += 1 or x[:] = ..."
                )
            if not _kernel.after_step(self.x, self.who, *notes):
                raise ValueError(
                    f"at t = {self.now:,} the rule made an opinion "
                    f"{self.x[np.abs(self.x).argmax()]:.3g}. Opinions must be numbers, and stay "
                    f"within ±{_kernel.FARTHEST:g}"
                )

    def matches(self, other: "Run") -> bool:
        """Whether two runs stand at the same place, apart from rounding."""
        mine, theirs = self.x, other.x
        if self.clock[_kernel.FOLLOWS_PEOPLE]:
            mine, theirs = np.empty((2, len(self.x)))
            mine[self.who], theirs[other.who] = self.x, other.x
        return (
            _are_close(self.rng.bit_generator.state, other.rng.bit_generator.state)
            and _are_close(mine, theirs, at_least=1)
            and _are_close(self.settings, other.settings)
        )


def _are_close(a: Any, b: Any, at_least: float = 0) -> bool:
    """Compare all that compiled code can change: arrays and whole numbers, also in tuples."""
    if isinstance(a, dict):
        return a.keys() == b.keys() and all(_are_close(a[key], b[key]) for key in a)
    if isinstance(a, tuple):
        return all(map(_are_close, a, b))
    if not isinstance(a, np.ndarray):
        return not isinstance(a, int) or a == b
    if a.dtype.names:
        return all(_are_close(a[name], b[name]) for name in a.dtype.names)
    if a.dtype.kind not in "fc":
        return a.dtype.kind == "O" or np.array_equal(a, b)
    if (a == b).all():
        return True
    scale = np.abs(a[np.isfinite(a)]).max(initial=at_least)
    return np.allclose(a, b, 0, _TOLERANCE * scale, equal_nan=True)
