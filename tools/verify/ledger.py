"""An account of a notebook's statistical tests: what each risks, and how safe it is.

A test can be wrong in two ways. One that finds no difference might have raised a false alarm, and
so spends its share of `FALSE_ALARM`. One that finds a difference might have missed it, and so
needs a margin. A verdict answers for all the tests since the verdict before it.
"""

from dataclasses import dataclass
from functools import wraps
from typing import Any

from erratic_lib import checks, scorecard

# A margin beyond this is as good as certain, and an exact mismatch has an infinite one.
_LARGEST_MARGIN = 99.0


@dataclass
class Entry:
    """One test. Its margin is above 0 if it found a difference."""

    share: float
    margin: float
    claim: str = "no verdict"


def margin(z: float, limit: float, batches: int | None) -> float:
    """How far z is past its limit, in standard deviations of that distance.

    An error that is estimated from few batches is noisy itself, and the limit magnifies that.
    """
    spread = 1 if batches is None else (1 + limit**2 / (2 * (batches - 1))) ** 0.5
    return min(max((z - limit) / spread, -_LARGEST_MARGIN), _LARGEST_MARGIN)


def start() -> list[Entry]:
    """Enter every later test in the list returned, and refuse a verdict that spends too much."""
    entries: list[Entry] = []
    unclaimed: list[Entry] = []
    is_significant, record = checks._is_significant, scorecard.record

    def enter(z: float, comparisons: int, among: int, batches: int | None = None) -> bool:
        found = is_significant(z, comparisons, among, batches)
        entry = Entry(1 / among, margin(z, checks.z_limit(comparisons * among, batches), batches))
        entries.append(entry)
        unclaimed.append(entry)
        return found

    @wraps(record)
    def settle(claim: str, *args: Any, **kwargs: Any) -> None:
        spent = [entry.share for entry in unclaimed if entry.margin <= 0]
        while unclaimed:
            unclaimed.pop().claim = claim
        record(claim, *args, **kwargs)
        if sum(spent) > 1 + 1e-9:
            raise ValueError(
                f"{claim} spends FALSE_ALARM {sum(spent):.3g} times, and may spend it once. "
                f"{len(spent)} of its tests find no difference: give each among={len(spent)}."
            )

    vars(checks)["_is_significant"], vars(scorecard)["record"] = enter, settle
    return entries


def load_ipython_extension(shell: Any) -> None:
    """Let nbval enforce the rule."""
    start()
