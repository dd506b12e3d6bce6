"""Long work on one thread: short pieces, a progress bar, and a safe moment for Ctrl-C."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import std


class _Bar(std.tqdm):
    """tqdm without its process lock, after which `multiprocessing.set_start_method` would fail."""

    monitor_interval = 0  # and without its watching thread, which makes a fork unsafe


_Bar.set_lock(std.TqdmDefaultWriteLock.th_lock)


def progress(total: int | None, unit: str) -> _Bar:
    """A bar that appears after two seconds. TQDM_DISABLE=1 hides it."""
    return _Bar(
        total=total,
        unit=unit,
        unit_scale=total is None or total >= 1000,  # 3/89, and not 3.00/89.0
        delay=2,
        mininterval=1,  # a log file keeps every update
        leave=False,
        miniters=0,
        position=0,  # nested bars share one line, since a notebook cannot move its cursor up
    )


def chunks(steps: int, size: int) -> Iterator[tuple[int, int]]:
    """The start and stop of each chunk of ``range(steps)``, with a bar for the steps done.

    Compiled code cannot be interrupted, but the Python loop that calls it for each chunk can.
    """
    with progress(steps, "step") as bar:
        for start in range(0, steps, size):
            yield start, min(start + size, steps)
            bar.update(min(size, steps - start))


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Make a Ctrl-C wait until the block ends. Every call that hands numba a generator needs this.

    Numba crashes if it is interrupted while it unpacks one.
    """
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield  # no interrupt can be raised here
        return
    frames = []
    signal.signal(signal.SIGINT, lambda _, frame: frames.append(frame))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if frames:
            usual(signal.SIGINT, frames[0])
