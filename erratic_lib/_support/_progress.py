"""Progress bars that change no global state."""

import sys
from collections.abc import Iterator

from tqdm import std


class _Bar(std.tqdm):
    """tqdm without its watching thread, or its process lock, which fixes the start method."""

    monitor_interval = 0


_Bar.set_lock(std.TqdmDefaultWriteLock.th_lock)


def progress(total: int | None, unit: str) -> _Bar:
    """A bar that appears after two seconds in a terminal or notebook; TQDM_DISABLE=1 hides it."""
    where: dict[str, object] = {}
    if type(sys.stdout).__module__ == "ipykernel.iostream":
        where["file"] = sys.stdout  # Jupyter paints stderr red, and the red outlasts the bar
    elif not (sys.stderr and sys.stderr.isatty()):
        where["disable"] = True
    return _Bar(total=total, unit=unit, unit_scale=True, delay=2, leave=False, miniters=0, **where)


def chunks(steps: int, size: int) -> Iterator[tuple[int, int]]:
    """The start and stop of each chunk of ``range(steps)``, with a bar for the steps done."""
    with progress(steps, "step") as bar:
        for start in range(0, steps, size):
            yield start, min(start + size, steps)
            bar.update(min(size, steps - start))
