import multiprocessing
import os
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

import erratic_lib as el
from erratic_lib.checks import agrees, mean_and_error

GRID = ([20, 400], [30, 400], [0, 0.2], 150)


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


@pytest.mark.parametrize(
    "make",
    [
        lambda: ThreadPoolExecutor(1),
        lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    ],
    ids=["threads", "processes"],
)
def test_an_executor_gives_the_same_bits_and_stays_open(make):
    with make() as executor:
        np.testing.assert_equal(el.sweep(*GRID, rng=3, executor=executor), el.sweep(*GRID, rng=3))
        assert executor.submit(abs, -1).result() == 1


def test_a_failing_task_raises_its_error():
    with pytest.raises(ValueError, match="put an extremist"):
        el.sweep(4, 2e9, 0.1, 50, rng=0)


@pytest.fixture
def client():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:  # noqa: SIM117
        with Client(cluster) as connection:
            yield connection


def test_dask_gives_the_same_bits(client):
    remote = el.sweep(*GRID, rng=3, executor=client.get_executor())
    np.testing.assert_equal(remote, el.sweep(*GRID, rng=3))


def test_dask_survives_a_worker_killed_mid_sweep(client):
    arguments = (400, 500, np.linspace(0.05, 0.3, 40), 128)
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
