"""The memory guard: it knows what is free, and every function asks it for enough."""

import itertools
import tracemalloc
from types import SimpleNamespace

import numba
import numpy as np
import psutil
import pytest

import erratic_lib as el
from erratic_lib._support import _inputs, _work

CIRCLE = 1e6 * np.c_[np.cos(np.arange(1000)), np.sin(np.arange(1000))]


def test_what_other_processes_hold_is_not_free(monkeypatch):
    busy = SimpleNamespace(total=64e9, available=1e8)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: busy)
    with pytest.raises(ValueError, match=r"n=10000000 needs .* only 0.1 GB"):
        el.uniform_society(1e7, 5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: el.span_counts([0, 0, 1e9], 0.1, 1), "counting spans up to"),
        (lambda: el.simulate(itertools.count(), 0.1, 1), "x0, at .* items,"),
        (lambda: el.plane.simulate(CIRCLE, 0.1, 1e4, hulls=True), "steps=10000 with hulls"),
    ],
)
def test_needs_that_grow_during_the_work_are_refused(call, message, monkeypatch):
    monkeypatch.setattr(_inputs, "free_memory", lambda: 2**25)
    with pytest.raises(ValueError, match=f"{message}.* memory"):
        call()


@pytest.mark.parametrize(("room", "threads"), [(0, 1), (3.5e9, 3), (1e12, 8)])
def test_only_as_many_threads_start_as_memory_can_hold(room, threads, monkeypatch):
    monkeypatch.setattr(numba, "threading_layer", lambda: "started")
    monkeypatch.setattr(numba, "get_num_threads", lambda: 8)
    monkeypatch.setattr(_inputs, "free_memory", lambda: room)
    assert _work.thread_count(bytes_each=1e9) == threads


# Just past a power of 2, where rings and tournaments waste the most.
N = 2**17 + 1
WIDE = np.random.default_rng(0).random(N) * 2
HUNGRY = {
    "society": lambda: el.uniform_society(N, 1e9),
    "simulate, agents": lambda: el.simulate(WIDE, 0, N, every=N),
    "simulate, rows": lambda: el.simulate([0, 1, 5], 0.1, 4 * N),
    "paths, agents": lambda: el.paths(WIDE, 0, 1),
    "paths, rows": lambda: el.paths([0, 1, 5], 0.1, 4 * N),
    "span_counts": lambda: el.span_counts(WIDE, 0, 1),
    "times, agents": lambda: el.gathering_times(WIDE, 0.1, 4, method="leap"),
    "times, runs": lambda: el.gathering_times([0, 1, 5], 0.1, 4 * N),
    "few times, runs": lambda: el.gathering_times([0, 1, 5], 0.1, 40_000),
    "sweep, agents": lambda: el.sweep(N, 1e9, 0.1, 2),
    "sweep, runs": lambda: el.sweep(4, 1, 0.1, N / 4 // 1),
    "plane, agents": lambda: el.plane.simulate(WIDE[1:].reshape(-1, 2), 0.1, 1),
    "plane, rows": lambda: el.plane.simulate([(0, 0), (5, 1), (2, 4)], 0.1, N),
    "classical": lambda: el.classical.hegselmann_krause(WIDE, 0.1, 1),
}


@pytest.mark.parametrize("name", HUNGRY)
def test_no_function_uses_more_than_it_asked_for(name, monkeypatch):
    HUNGRY[name]()  # compile first
    totals = []

    def guard(request, size, way_out=""):
        totals.append(tracemalloc.get_traced_memory()[0] + size)

    monkeypatch.setattr(_inputs, "fits_in_memory", guard)
    monkeypatch.setattr(_work, "thread_count", lambda bytes_each: 1)
    tracemalloc.start()
    HUNGRY[name]()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < max(totals) + 2e6  # chunks and tasks take a little, whatever the size
