"""A seed gives the same result in every release, bit for bit."""

import numpy as np
import pytest

import erratic_lib as el

X0 = [0, 1.5, 4.25, 60, 61.125, 300]
CLOUD = [(0, 0), (9, 1), (4, 7), (5, 2), (-1, 5)]
WIDE = el.uniform_society(400, 500, rng=1)

# The leaps here draw the same values before and after NumPy 2.5.
SEEDED = {
    "society": (
        lambda: el.uniform_society(4, 10, rng=1),
        [-11.322858964, -2.906224466, 7.093775534, 7.135307897],
    ),
    "simulate": (
        lambda: el.simulate(X0, 0.2, 50_000, rng=2).final,
        [62.125, 62.5, 63.0, 63.0, 63.0, 63.25],
    ),
    "ties": (
        lambda: el.simulate([0, 0, 0, 7, 7, 9.5], 0.3, 60, rng=11).final,
        [4.0, 4.0, 4.0, 4.5, 5.0, 8.0],
    ),
    "paths": (
        lambda: el.paths(X0, 0.2, 50_000, every=5000, rng=10)[-1],
        [88.0, 87.5, 87.25, 87.0, 87.125, 88.0],
    ),
    "span counts": (
        lambda: el.span_counts(X0, 0.1, 3_000_000, rng=3)[:4],
        [871900, 1906095, 185107, 33337],
    ),
    "stepping": (
        lambda: el.gathering_times(WIDE, 0.3, 70, method="step", rng=4)[::23],
        [62171, 61850, 61834, 62646],
    ),
    "leaping": (
        lambda: el.gathering_times(WIDE, 0.1, 20, method="leap", rng=5)[::6],
        [31166, 31264, 31038, 31075],
    ),
    "long leaps": (
        lambda: el.gathering_times(el.uniform_society(1000, 1e9, rng=1), 0.1, 3, rng=6),
        [158471548596, 158471244610, 158471617423],
    ),
    "sweep": (
        lambda: el.sweep([5, 60], [3, 900], [0, 0.2], 130, method="step", rng=7)["time"][129::130],
        [12, 8, 1132, 2284, 24, 39, 7141, 11090],
    ),
    "automatic sweep": (
        lambda: el.sweep([5, 400], 500, 0.1, 10, rng=8)["time"][::6],
        [831, 847, 30931, 32101],
    ),
    "plane": (
        lambda: el.plane.simulate(CLOUD, 0.1, 30, hulls=True, rng=9).final[0],
        [2.2091278626271533, 2.6620369210064263],
    ),
    "collinear": (
        lambda: el.plane.simulate(np.outer(X0, [3, 4]), 0.1, 30, rng=12).final[0],
        [9.600000000000364, 12.799999999999272],
    ),
}


@pytest.mark.parametrize("name", SEEDED)
def test_a_seeded_result_never_changes(name):
    call, expected = SEEDED[name]
    assert call().tolist() == expected
