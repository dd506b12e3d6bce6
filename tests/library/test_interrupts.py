"""Ctrl-C stops long work, and never crashes Python."""

import os

import pytest

from tests.helpers import run_python

INTERRUPTED = """
import os, signal, threading, numpy as np, erratic_lib as el
from erratic_lib.variations import measure, paper_rule, run_rule
signal.signal(signal.SIGINT, signal.default_int_handler)
x0 = np.random.default_rng(0).random(20_000) * 1000
camps = lambda size: [0, 0, size / 1e4, size / 1e4]
for call in (
    lambda size: el.simulate(x0, 0.1, size, every=1e12),
    lambda size: el.paths(x0, 0.1, size, every=1e12),
    lambda size: el.span_counts([0, 1, 2], 0.1, size),
    lambda size: el.span_counts(camps(size), 0.4999, 1),
    lambda size: el.gathering_times(camps(size), 0.4999, 1, method="step"),
    lambda size: el.gathering_times(camps(size), 0.4999, 4, method="step"),
    lambda size: el.gathering_times(camps(size), 0.49999999, 4, method="leap"),
    lambda size: el.sweep(100, size / 1e4, 0.4999, 300, method="step"),
    lambda size: el.plane.simulate(x0.reshape(-1, 2), 0.1, min(size, 1e6)),
    lambda size: measure(paper_rule, steps=min(size, 1e10)),
    lambda size: measure(paper_rule, steps=min(size, 1e10), compiled=False),
    lambda size: run_rule(paper_rule, start=x0, steps=min(size, 1e10), every=1e10),
):
    call(1000)  # compile first
    try:
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        call(1e13)
    except KeyboardInterrupt:
        print("stopped")
"""


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_ends_work_that_would_take_hours_and_its_threads():
    assert run_python(INTERRUPTED).split() == ["stopped"] * 12


# To unpack a generator, numba calls ctypes.cast, and does not look whether that raised.
WHILE_UNPACKING = """
from concurrent.futures import Executor, Future
import ctypes, signal, numpy as np, erratic_lib as el
from numba import njit
from erratic_lib import settings, variations

class ThisThread(Executor):  # as the main thread of a worker process would
    def submit(self, task, *arguments):
        future = Future()
        future.set_result(task(*arguments))
        return future

signal.signal(signal.SIGINT, signal.default_int_handler)
loop, step = njit(lambda step, rng: step(rng)), njit(lambda rng: rng.random())
call = lambda: {call}
call()
cast = ctypes._cast

def cast_at_the_worst_moment(*arguments):
    signal.raise_signal(signal.SIGINT)
    return cast(*arguments)

ctypes._cast = cast_at_the_worst_moment
try:
    call()
except KeyboardInterrupt:
    print("stopped", signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""


@pytest.mark.parametrize(
    "call",
    [
        "el.gathering_times([0, 0, 900, 900], 0.1, 1, method='leap')",
        "el.gathering_times([0, 0, 900, 900], 0.1, 2, method='leap')",
        "el.sweep(5, 900, 0.1, 1, method='leap', executor=ThisThread())",
        "el.plane.simulate([(0, 0), (9, 1), (4, 7)], 0.1, 3)",
        "el.plane.simulate([(0, 0), (9, 1)], 0.1, 3, hulls=True)",
        "variations.run_rule(variations.paper_rule, steps=3)",
        "variations.measure(variations.paper_rule, steps=16, executor=ThisThread())",
        "settings.run_piece(loop, step, np.random.default_rng(0))",
    ],
)
def test_an_interrupt_at_the_worst_moment_stops_the_call_and_not_the_process(call):
    assert run_python(WHILE_UNPACKING.format(call=call)) == "stopped True\n"
