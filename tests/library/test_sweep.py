import os
import threading
import time
from concurrent.futures import (
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
)
from unittest import mock

import numpy as np
import pandas as pd
import psutil
import pytest
from dask.base import tokenize

import erratic_lib as el
from erratic_lib._line._engine import sampler
from erratic_lib._support import _work
from erratic_lib.checks import agrees, mean_and_error

GRID = ([20, 400], [30, 400], [0, 0.2], 150)
ENDLESS = (100, 1e9, 0.4999, 300)


def test_columns_make_a_data_frame():
    table = pd.DataFrame(el.sweep([5, 6], 10, np.float32([0.1, 0.2]), 2, rng=0))
    assert list(table) == ["n", "core_span", "epsilon", "run", "time"]
    assert table.n.tolist() == [5] * 4 + [6] * 4
    assert table.epsilon.tolist() == [0.1, 0.1, 0.2, 0.2] * 2
    assert table.run.tolist() == [0, 1] * 4
    assert table.time.dtype == table.n.dtype == np.int64
    assert len(pd.DataFrame(el.sweep(5, 10, 0.1, 0))) == 0


def test_every_run_has_a_fresh_society():
    times = el.sweep(400, [1e6, 1e6], 0, 300, rng=0)["time"]
    assert len(set(times)) > 595


def test_sweep_agrees_with_a_loop_over_societies():
    rng = np.random.default_rng(1)
    starts = [el.uniform_society(12, 20, rng=rng) for _ in range(1500)]
    mean, error = mean_and_error([el.simulate(x, 0.2, 400, rng=rng).gathered_at for x in starts])
    for core_span, same in ((20, True), (21, False)):
        swept, swept_error = mean_and_error(el.sweep(12, core_span, 0.2, 6000, rng=2)["time"])
        assert agrees(swept, np.hypot(error, swept_error), mean) == same


def test_a_failing_task_raises_its_error():
    with pytest.raises(ValueError, match="put an extremist"):
        el.sweep(4, 2e9, 0.1, 50, rng=0)


def interrupt_a_sweep(executor, *arguments):
    """Press Ctrl-C once the sweep's tasks have had time to start."""

    def wait_and_interrupt(*futures, **options):
        time.sleep(0.1)
        raise KeyboardInterrupt

    with mock.patch.object(_work, "wait", wait_and_interrupt), pytest.raises(KeyboardInterrupt):
        el.sweep(*arguments, method="step", rng=3, executor=executor)


def test_after_an_interrupt_workers_come_free_and_a_rerun_gives_the_local_result(executor):
    np.testing.assert_equal(el.sweep(*GRID, rng=3, executor=executor), el.sweep(*GRID, rng=3))

    interrupt_a_sweep(executor, *ENDLESS)
    # The sweep would take years; this limit only tells stopping from not stopping.
    assert executor.submit(abs, -1).result(timeout=60) == 1

    arguments = 100, 2e4, 0.1, 130
    interrupt_a_sweep(executor, *arguments)
    rerun = el.sweep(*arguments, method="step", rng=3, executor=executor)
    np.testing.assert_equal(rerun, el.sweep(*arguments, method="step", rng=3))


class Stalled(Executor):
    """Runs nothing, and answers no request to cancel until it is told to."""

    def __init__(self):
        self.submitted, self.answering = 0, threading.Event()
        self.cancelled = threading.Semaphore(0)

    def submit(self, function):
        future = Future()
        future.add_done_callback(self.answer)  # as Dask's executor tells its scheduler
        self.submitted += 1
        return future

    def answer(self, future):
        self.answering.wait(timeout=60)  # the limits here only turn a hang into a failure
        self.answering.set()
        self.cancelled.release()


def test_after_an_interrupt_the_caller_waits_for_no_cancelling_and_all_is_cancelled():
    executor = Stalled()
    interrupt_a_sweep(executor, 100, 1e9, 0.4999, 128 * 3000)
    assert not executor.cancelled.acquire(blocking=False)
    assert executor.submitted == _work._MAX_PENDING_TASKS < 3000
    executor.answering.set()
    assert all(executor.cancelled.acquire(timeout=60) for _ in range(executor.submitted))


class Recorder(ThreadPoolExecutor):
    """Keeps the name that Dask would give each task."""

    def __init__(self):
        super().__init__(1)
        self.names = []

    def submit(self, function, *arguments):
        self.names.append(tokenize(function, arguments))
        return super().submit(function, *arguments)


def test_slices_give_the_local_result_and_no_two_share_a_name(monkeypatch):
    expected = el.sweep(20, 1e5, 0.1, 3, method="step", rng=1)
    monkeypatch.setattr(sampler, "_SLICE_STEPS", 100_000)
    with Recorder() as pool:
        for _ in range(2):
            sliced = el.sweep(20, 1e5, 0.1, 3, method="step", rng=1, executor=pool)
            np.testing.assert_equal(sliced, expected)
    assert len(set(pool.names)) == len(pool.names) > 4


def test_a_sweep_whose_executor_is_shut_down_raises():
    pool = ThreadPoolExecutor(1)
    threading.Timer(0.1, pool.shutdown, kwargs={"cancel_futures": True}).start()
    with pytest.raises((CancelledError, RuntimeError)):
        el.sweep(*ENDLESS, method="step", executor=pool)


def test_dask_survives_a_worker_killed_mid_sweep(client):
    arguments = (400, 600, np.linspace(0.05, 0.3, 40), 128)
    address, pid = next(iter(client.run(os.getpid).items()))
    finished, killed_mid_sweep = threading.Event(), []

    def is_under_way(dask_worker):
        return dask_worker.state.executed_count > 0 and dask_worker.state.executing_count > 0

    def kill_once_busy():
        while not finished.is_set():
            if client.run(is_under_way, workers=[address])[address]:
                psutil.Process(pid).kill()
                killed_mid_sweep.append(not finished.is_set())
                return
            time.sleep(0.01)

    killer = threading.Thread(target=kill_once_busy)
    killer.start()
    try:
        remote = el.sweep(*arguments, method="step", rng=4, executor=client.get_executor())
    finally:
        finished.set()
        killer.join()
    assert killed_mid_sweep == [True]
    np.testing.assert_equal(remote, el.sweep(*arguments, method="step", rng=4))
