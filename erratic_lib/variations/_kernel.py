"""What follows each step of any rule: sort the society, and take notes. It is compiled once."""

from functools import partial
from typing import Any

import numpy as np

from .._support._compile import helper, kernel
from .._support._inputs import Floats, Ints

FARTHEST = 1e15  # not far beyond this, a jump of 1 is lost in rounding
ROUNDING = 1e-9  # floats make 2.2 − 1.2 a little more than 1, and that is gathered
_SHIFTS_PER_AGENT = 16  # past so many, a society is too mixed for an insertion sort

# A run's ``clock``. STRETCH is its present row of ``sums``, which ends at step STRETCH_END.
NOW, STEPS, STRETCH, STRETCH_END, EVERY, NEXT_ROW, GATHERED_AT, FOLLOWS_PEOPLE = ENTRIES = range(8)
# Its ``marks``: the centroid at GATHERED_AT, and the span half-way through.
PLACE, HALF_WAY_SPAN = range(2)
# The columns of its ``sums``. Row 0 is the start, and each later one a stretch of steps. SQUARES
# is measured from HALF_WAY_SPAN, or a wide and steady span would lose its variance in rounding.
SPAN, SQUARES, CORE, GATHERED, CENTROID_AT_END = COLUMNS = range(5)


@helper
def _is_after(opinion: float, person: int, other_opinion: float, other_person: int) -> bool:
    return opinion > other_opinion or (opinion == other_opinion and person > other_person)


@helper
def _insertion_sort(x: Floats, who: Ints, gap: Any, shifts: int) -> bool:
    """Sort the entries that are ``gap`` apart. Give up, with False, after so many ``shifts``.

    Unsigned indices spare numba's handling of negative ones.
    """
    for i in range(gap, np.uint64(len(x))):
        if x[i - gap] < x[i]:
            continue
        opinion, person, place = x[i], who[i], i
        if opinion != opinion:  # NaN has no place, so put it where it will be seen
            x[0] = opinion
            return True
        while place >= gap and _is_after(x[place - gap], who[place - gap], opinion, person):
            x[place], who[place] = x[place - gap], who[place - gap]
            place -= gap
            shifts -= 1
        x[place], who[place] = opinion, person
        if shifts < 0:
            return False
    return True


@helper
def _slide_extremists(x: Floats) -> tuple[Any, Any]:
    """Move the two ends to their places, as §5's plain simulation does, and return those."""
    one, last = np.uint64(1), np.uint64(len(x) - 1)
    opinion, left = x[0], np.uint64(0)
    while left + one < last and x[left + one] < opinion:
        x[left] = x[left + one]
        left += one
    x[left] = opinion
    opinion, right = x[last], last
    while right > 0 and x[right - one] > opinion:
        x[right] = x[right - one]
        right -= one
    x[right] = opinion
    return left, right


@helper
def _slide_people(who: Ints, left: Any, right: Any) -> None:
    """The same two moves."""
    person = who[0]
    for i in range(np.int64(left)):
        who[i] = who[i + 1]
    who[left] = person
    person = who[-1]
    for i in range(len(who) - 1, np.int64(right), -1):
        who[i] = who[i - 1]
    who[right] = person


@helper
def _is_sorted(x: Floats, who: Ints, follows_people: bool) -> bool:
    """False for NaN. The loops have no branches, so the CPU compares several agents at once."""
    one, holds = np.uint64(1), True
    for i in range(one, np.uint64(len(x))):
        holds &= x[i - one] <= x[i]
    if follows_people:
        for i in range(one, np.uint64(len(x))):
            holds &= (x[i - one] < x[i]) | (who[i - one] < who[i])
    return holds


@helper
def sort(x: Floats, who: Ints, follows_people: bool) -> None:
    """Sort by opinion, then by person. It takes O(N) if few have moved, and O(N^1.5) at most.

    Unless it ``follows_people``, it leaves ``who`` in any order, which saves a quarter of the time.
    """
    left, right = _slide_extremists(x)
    if follows_people:
        _slide_people(who, left, right)
    if _is_sorted(x, who, follows_people):
        return
    if not _insertion_sort(x, who, np.uint64(1), _SHIFTS_PER_AGENT * len(x)):
        gap = 1  # Shell's method, with the gaps ..., 40, 13, 4, 1
        while 3 * gap < len(x):
            gap = 3 * gap + 1
        while gap > 0:
            _insertion_sort(x, who, np.uint64(gap), len(x) ** 2)
            gap //= 3


@helper
def _centroid(x: Floats) -> float:
    total = 0.0
    for i in range(len(x)):  # from the first agent, since small numbers cancel less
        total += x[i] - x[0]
    return x[0] + total / len(x)


@partial(kernel, forceinline=True)  # a call from a rule's loop would cost a quarter of a step
def after_step(
    x: Floats, who: Ints, clock: Ints, marks: Floats, sums: Floats, rows: Floats
) -> bool:
    """Sort, count the step and note it. If an opinion has blown up, return False instead.

    Every ``clock[EVERY]`` steps, it writes everybody's opinion into ``rows[kept, n]``.
    """
    sort(x, who, clock[FOLLOWS_PEOPLE] == 1)
    if not (x[0] > -FARTHEST and x[-1] < FARTHEST):
        return False
    now = clock[NOW] = clock[NOW] + 1
    span, stretch = x[-1] - x[0], clock[STRETCH]
    sums[stretch, SPAN] += span
    sums[stretch, SQUARES] += (span - marks[HALF_WAY_SPAN]) ** 2
    sums[stretch, CORE] += x[-2] - x[1]
    if x[-2] - x[1] <= 1 + ROUNDING + 1e-15 * abs(x[1]):  # far from 0, floats are coarser
        sums[stretch, GATHERED] += 1
        if clock[GATHERED_AT] < 0:
            clock[GATHERED_AT], marks[PLACE] = now, _centroid(x)
    if now == clock[STRETCH_END]:
        sums[stretch, CENTROID_AT_END] = _centroid(x)
        clock[STRETCH] = stretch + 1
        clock[STRETCH_END] = (stretch + 1) * clock[STEPS] // (len(sums) - 1)
        if now == clock[STEPS] // 2:
            marks[HALF_WAY_SPAN] = span
    if now == clock[NEXT_ROW]:
        for rank in range(len(x)):
            rows[now // clock[EVERY], who[rank]] = x[rank]
        clock[NEXT_ROW] += clock[EVERY]
    return True
