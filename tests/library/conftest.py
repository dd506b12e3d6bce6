"""Executors of every kind, on this machine."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster


def cluster(**options):
    loopback = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(**loopback, **options)


@pytest.fixture(scope="module")
def client():
    with cluster(n_workers=2, threads_per_worker=1) as workers, Client(workers) as connection:
        yield connection


@pytest.fixture(params=["threads", "processes", "Dask threads", "Dask processes"])
def executor(request):
    if request.param == "threads":
        with ThreadPoolExecutor(2) as pool:
            yield pool
    elif request.param == "processes":
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            yield pool
    elif request.param == "Dask threads":
        with cluster(processes=False, n_workers=1) as workers, Client(workers) as connection:
            yield connection.get_executor()
    else:
        yield request.getfixturevalue("client").get_executor()
