import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

import erratic_lib as el
from erratic_lib import plane
from erratic_lib.plane import _kernel
from tests.helpers import epsilons, floats, seeds, societies

SQUARE = np.array([(0.0, 0), (10, 0), (10, 10), (0, 10)])
lattices = st.lists(st.tuples(st.integers(-3, 3), st.integers(-3, 3)), min_size=1, max_size=30)


def turned(points, degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.asarray(points) @ [[cos, sin], [-sin, cos]]


def scipy_step(points, epsilon, rng):
    """The rule by angles, with SciPy's hull; coins go anticlockwise from the leftmost vertex."""
    vertices = ConvexHull(points).vertices
    vertices = np.roll(vertices, -np.argmin(points[vertices, 0]))
    z = points[vertices] @ [1, 1j]
    ahead, behind = np.roll(z, -1) - z, np.roll(z, 1) - z
    moves = np.exp(1j * (np.angle(ahead) + np.angle(behind / ahead) / 2))
    moves *= np.where(rng.random(z.size) < epsilon, -1, 1)
    after = points.copy()
    after[vertices] += np.column_stack([moves.real, moves.imag])
    return after


@given(st.integers(3, 300), seeds, epsilons)
def test_steps_match_a_plain_version_on_scipys_hull(n, seed, epsilon):
    points = np.random.default_rng(seed).normal(size=(n, 2)) * 5
    expected, rng = [points], np.random.default_rng(seed)
    for _ in range(4):
        expected.append(scipy_step(expected[-1], epsilon, rng))
    run = plane.simulate(points, epsilon, 4, hulls=True, rng=seed)
    np.testing.assert_allclose(run.final, expected[-1], atol=1e-8)
    np.testing.assert_allclose(run.centroid, np.mean(expected, axis=1), atol=1e-8)
    np.testing.assert_allclose(run.radius**2, np.var(expected, axis=1).sum(axis=1), atol=1e-8)
    assert run.movers.tolist() == [len(hull) for hull in run.hulls[:-1]]


@settings(max_examples=200)
@given(lattices, st.sampled_from([0, 30, 90, 137]), st.sampled_from([0, 1e9]))
def test_hulls_match_scipy_despite_ties_and_rounding(cells, degrees, offset):
    points = np.array(cells, float)
    assume(np.linalg.matrix_rank(points - points[0]) == 2)
    expected = [cells[index] for index in ConvexHull(points).vertices]
    found = [cells[index] for index in plane.hull(turned(points, degrees) + offset)]
    first = found.index(expected[0])
    assert found[first:] + found[:first] == expected


@given(st.integers(3, 80), seeds)
@settings(max_examples=20)
def test_the_kept_order_still_gives_scipys_hull_after_many_steps(n, seed):
    run = plane.simulate(np.random.default_rng(seed).random((n, 2)), 0.2, 300, hulls=True, rng=seed)
    expected = run.final[ConvexHull(run.final).vertices]
    assert sorted(run.hulls[-1].tolist()) == sorted(expected.tolist())


@given(lattices, epsilons, seeds)
def test_degenerate_starts_move_by_unit_steps_and_stay_finite(cells, epsilon, seed):
    lengths = np.hypot(*(plane.simulate(cells, epsilon, 1, rng=seed).final - cells).T)
    movers = plane.hull(cells) if len(cells) > 1 else []
    np.testing.assert_allclose(lengths, np.isin(range(len(cells)), movers), atol=1e-12)
    run = plane.simulate(cells, epsilon, 200, rng=seed)
    assert np.isfinite(run.final).all()
    assert np.isfinite(run.radius).all()


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 9)), min_size=2, max_size=20), seeds)
def test_movers_are_put_back_in_order_among_agents_that_share_an_x(cells, seed):
    points, rng = np.array(sorted(cells), float), np.random.default_rng(seed)
    agents = _kernel.Agents(*points.T.copy(), np.arange(len(points)))
    movers = rng.permutation(len(points))[: rng.integers(1, len(points))]
    points[movers] = rng.integers(0, (3, 10), (movers.size, 2))
    agents.ids[movers] = -1
    _kernel.merge(agents, _kernel.Agents(*points[movers].T.copy(), movers), movers.size)
    assert np.c_[agents.xs, agents.ys].tolist() == sorted(points.tolist())
    assert np.c_[agents.xs, agents.ys].tolist() == points[agents.ids].tolist()
    assert sorted(agents.ids) == list(range(len(points)))


def test_the_frame_has_a_row_for_each_time():
    run = plane.simulate([*SQUARE, (1, 2)], 0.2, 20, rng=0)
    frame = run.to_frame()
    assert frame["time"].tolist() == list(range(21))
    assert frame[["centroid_x", "centroid_y"]].to_numpy().tolist() == run.centroid.tolist()
    assert frame["movers"].tolist() == [0, *run.movers]


def test_points_on_an_edge_or_inside_stay():
    points = [*SQUARE, (5, 0), (0, 0.1), (3.3, 4.4)]
    final = plane.simulate(points, 0, 1).final
    np.testing.assert_allclose(final[:4], SQUARE + np.sign(5 - SQUARE) / np.sqrt(2))
    assert final[4:].tolist() == [[5, 0], [0, 0.1], [3.3, 4.4]]


def test_one_of_several_coincident_vertices_moves():
    points = np.repeat(SQUARE, 3, axis=0)
    moved = (plane.simulate(points, 0, 1).final != points).any(axis=1)
    assert moved.reshape(4, 3).sum(axis=1).tolist() == [1, 1, 1, 1]


@pytest.mark.parametrize(("bulge", "move"), [(1e-7, 1), (1e-11, 0)])
def test_a_nearly_flat_corner_moves_square_to_the_edge_or_counts_as_flat(bulge, move):
    final = plane.simulate([*SQUARE, (5, -bulge)], 0, 1).final
    np.testing.assert_allclose(final[4], (5, move - bulge), atol=1e-13)


def test_a_needle_point_moves_along_the_needle():
    final = plane.simulate([(0, 0), (1e6, 1e-3), (1e6, -1e-3)], 0, 1).final
    np.testing.assert_allclose(final[0], (1, 0), atol=1e-9)


@given(societies(offsets=[0]), st.sampled_from([0, 17, 45, 89.99, -60]), epsilons, seeds)
def test_collinear_points_follow_the_line_model(society, degrees, epsilon, seed):
    assume(max(society) - min(society) > 1e-3)
    x0 = np.round(floats(society), 6)
    run = plane.simulate(turned(np.c_[x0, 0 * x0], degrees), epsilon, 300, rng=seed)
    along, across = turned(run.final, -degrees).T
    expected = el.simulate(x0, epsilon, 300, rng=seed).final
    np.testing.assert_allclose(np.sort(along), expected, atol=1e-8)
    np.testing.assert_allclose(across, 0, atol=1e-8)


def test_a_vertical_line():
    run = plane.simulate([(2, 0), (2, 7.5), (2, 3)], 0.3, 50, rng=1)
    assert sorted(run.final[:, 1]) == el.simulate([0, 7.5, 3], 0.3, 50, rng=1).final.tolist()
    assert run.final[:, 0].tolist() == [2, 2, 2]


def test_everybody_in_one_place_parts_along_the_x_axis():
    assert plane.simulate([(1, 2)] * 3, 0, 1).final.tolist() == [[2, 2], [1, 2], [0, 2]]


def test_one_agent_stays_and_two_approach():
    alone = plane.simulate([(1.5, 2)], 0.3, 5, hulls=True)
    assert alone.final.tolist() == alone.hulls[-1].tolist() == [[1.5, 2]]
    np.testing.assert_allclose(plane.simulate([(6, 8), (0, 0)], 0, 5).final, [(3, 4), (3, 4)])


def test_a_large_offset_changes_nothing():
    points = np.random.default_rng(0).integers(0, 2**14, (50, 2)) / 2**10
    near, far = (plane.simulate(points + offset, 0.1, 200, rng=1) for offset in (0, 1e9))
    np.testing.assert_allclose(far.final - 1e9, near.final, atol=2e-7)


def test_asking_for_hulls_changes_neither_the_run_nor_the_input():
    points = np.asfortranarray(np.random.default_rng(0).random((40, 2)))
    before = points.copy()
    plain, kept = (plane.simulate(points, 0.2, 500, hulls=hulls, rng=1) for hulls in (False, True))
    assert plain.hulls is None
    assert len(kept.hulls) == 501
    assert plain.final.tolist() == kept.final.tolist()
    assert points.tolist() == before.tolist()
