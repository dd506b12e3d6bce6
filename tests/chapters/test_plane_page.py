"""The plain program of §6, on agents that tie or stand in line, and as a reader edits it."""

from functools import cache

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

from erratic_lib import plane
from tests.chapters.test_experiments import PLANE, Page, edited, function_text

answers = st.tuples(st.integers(0, 4), st.integers(0, 4))
surveys = st.lists(answers, min_size=1, max_size=40).map(np.array)


@cache
def on_the_page(name):
    return Page(PLANE).names[name]


def corners(points):
    return points[on_the_page("wrap")(*points.T.astype(float, order="C"))].tolist()


def in_order(points):
    return sorted(points.round(6).tolist())


def test_an_agent_on_an_edge_hides_no_corner():
    assert corners(np.array([(0, 0), (1, 0), (2, 0), (0, 2)])) == [[0, 0], [2, 0], [0, 2]]
    assert corners(np.array([(0, 1), (0, 2), (0, 0), (2, 0)])) == [[0, 0], [2, 0], [0, 2]]


@given(surveys)
def test_wrap_finds_the_corners_of_the_library_and_of_scipy(points):
    assert corners(points) == points[plane.hull(points)].tolist()[: len(np.unique(points, axis=0))]
    if np.linalg.matrix_rank(points - points[0]) == 2:
        assert sorted(corners(points)) == sorted(points[ConvexHull(points).vertices].tolist())


@given(surveys, st.sampled_from([0, 0.3, np.pi / 4, np.pi / 2]), st.sampled_from([0.1, 1, 1000]))
def test_rounding_makes_no_corner(points, angle, scale):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    found = np.array(corners(scale * points @ turn + 0.7))
    assert in_order((found - 0.7) @ turn.T / scale) == sorted(corners(points))


@pytest.mark.parametrize("epsilon", [0, 0.3])
@given(points=surveys)
def test_a_step_from_whole_numbers_is_the_librarys(points, epsilon):
    assume(np.ptp(points, axis=0).any())
    _, ours = on_the_page("plain_run")(points, epsilon, 1, np.random.default_rng(1))
    assert in_order(ours) == in_order(plane.simulate(points, epsilon, 1, rng=1).final)


HELPERS = {
    "a constant": ("", "LENGTH"),
    "a compiled helper": ("@njit\ndef length():\n    return LENGTH", "length()"),
    "a helper's helper": (
        "@njit\ndef inner():\n    return LENGTH\n@njit\ndef length():\n    return inner()",
        "length()",
    ),
}


@pytest.mark.parametrize("decorator", ["@njit\n", ""])
@pytest.mark.parametrize("name", HELPERS)
def test_an_edited_step_runs_with_todays_constants(name, decorator):
    page, (helpers, length) = Page(PLANE), HELPERS[name]
    step = function_text(PLANE, "step").removeprefix("@njit\n")
    page.run(helpers)
    page.run(decorator + edited(step, "sign * d", f"{length} * sign * d"))
    start, rng = 10 * np.eye(3, 2), np.random.default_rng(0)
    for today in 1.0, 2.0:
        page.run(f"LENGTH = {today}")
        in_experiment = page.names["follow"](start, 0.0, 1, rng)[0]
        in_plain_run = page.names["plain_run"](start, 0.0, 1, rng)[-1]
        for after in in_experiment, in_plain_run:
            np.testing.assert_allclose(np.hypot(*(after - start).T), today)
