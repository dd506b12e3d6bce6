import io
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from erratic_lib.classical import degroot, friedkin_johnsen, hegselmann_krause

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WEIGHTS = [[0.5, 0.5, 0], [0.25, 0.5, 0.25], [0, 0.2, 0.8]]
X0 = [0, 4, 10]
NAMES = ["ann", "bob", "cy"]
TABLE, PEOPLE = pd.DataFrame(WEIGHTS, NAMES, NAMES), pd.Series(X0, NAMES)


def test_one_step_by_hand():
    np.testing.assert_allclose(degroot(WEIGHTS, X0, 1), [X0, [2, 4.5, 8.8]])
    np.testing.assert_allclose(friedkin_johnsen(WEIGHTS, [1, 0.5, 0], X0, 1)[1], [0, 4.25, 8.8])
    assert hegselmann_krause([10, 0, 4], 6, 1)[1].tolist() == [10, 2, 2]
    assert hegselmann_krause([10, 0, 4], 6, 1, closed=True)[1].tolist() == [7, 2, 14 / 3]
    assert hegselmann_krause(X0, [1, 5, 11], 1)[1].tolist() == [0, 2, 14 / 3]


def test_labels_are_matched_and_the_columns_follow_x0():
    table = pd.DataFrame([[1, 0], [0.5, 0.5]], ["a", "b"], ["a", "b"])
    assert degroot(table, pd.Series({"b": 10, "a": 0}), 1).tolist() == [[10, 0], [5, 0]]


@pytest.mark.parametrize(
    ("table", "names"),
    [
        (pd.DataFrame(WEIGHTS, index=NAMES), NAMES),
        (pd.DataFrame(WEIGHTS, columns=NAMES), NAMES),
        (pd.DataFrame(WEIGHTS, columns=[1, 2, 3]), [1, 2, 3]),
        (pd.DataFrame(WEIGHTS).rename_axis("agent")[[2, 0, 1]], [0, 1, 2]),
        (pd.DataFrame(WEIGHTS, [7, 8, 9], ["7", "8", "9"])[["9", "7", "8"]], [7, 8, 9]),
    ],
)
def test_weights_may_be_named_on_one_side_or_have_a_header_of_text(table, names):
    expected, before = degroot(WEIGHTS, X0, 3), table.copy()
    np.testing.assert_allclose(degroot(table, X0, 3), expected)
    np.testing.assert_allclose(degroot(table, pd.Series(X0, names)[::-1], 3), expected[:, ::-1])
    pd.testing.assert_frame_equal(table, before)


def saved_and_read(table):
    return pd.read_csv(io.StringIO(table.to_csv()), index_col=0)


@pytest.mark.parametrize(
    ("table", "x0"),
    [
        (TABLE, pd.Series(X0)),
        (pd.DataFrame(WEIGHTS), PEOPLE),
        (pd.DataFrame(WEIGHTS), pd.Series(X0)),
        (pd.DataFrame(WEIGHTS), pd.Series(X0).rename_axis("id")),
        (pd.DataFrame(WEIGHTS), pd.Series(X0, [1, 2, 3])),
        (pd.DataFrame(WEIGHTS), pd.Series(X0, [903, 17, 250])),
        (pd.DataFrame(WEIGHTS), pd.Series(X0, ["0", "1", "2"])),
        (pd.DataFrame(WEIGHTS), pd.Series(X0, pd.date_range("2020", periods=3))),
        (pd.DataFrame(WEIGHTS), pd.Series(X0, pd.Index(["ann", None, "cy"], dtype="string"))),
        (pd.DataFrame(WEIGHTS), pd.Series(X0, [["a", "a", "b"], [0, 1, 0]])),
        (saved_and_read(pd.DataFrame(WEIGHTS)), PEOPLE),
        (saved_and_read(pd.DataFrame(WEIGHTS, index=NAMES)), PEOPLE),
        (saved_and_read(pd.DataFrame(WEIGHTS, columns=NAMES)), PEOPLE),
        (pd.DataFrame(WEIGHTS, [2, 0, 1], [2, 0, 1]), pd.Series(X0, [2, 0, 1])),
        (pd.DataFrame(WEIGHTS, [2, 0, 1], [2, 0, 1]), X0),
    ],
)
def test_labels_with_one_reading_go_by_position(table, x0):
    np.testing.assert_equal(degroot(table, x0, 3), degroot(WEIGHTS, X0, 3))


def test_named_arguments_are_matched_with_each_other_beside_default_numbers():
    g = pd.Series([0.1, 0.5, 0.9], NAMES)
    history = friedkin_johnsen(TABLE, g[::-1], pd.Series(X0), 3)
    np.testing.assert_allclose(history, friedkin_johnsen(WEIGHTS, list(g), X0, 3))


@pytest.mark.parametrize(
    ("table", "x0"),
    [
        (pd.DataFrame([[0, 1], [0, 1]], ["ann", "bo"], ["Bo", "Ann"]), [0, 10]),
        (TABLE.add_prefix("to "), PEOPLE),
        (TABLE.rename(columns={"cy": "cy "}), X0),
        (TABLE.rename(columns={"cy": "bob"}), X0),
        (TABLE.set_axis([2, 0, 1], axis="columns"), X0),
        (TABLE, PEOPLE.rename(str.upper)),
        (TABLE, pd.Series(X0).rename_axis("id")),
    ],
)
def test_labels_that_disagree_are_refused(table, x0):
    with pytest.raises(ValueError, match="must each have every label once"):
        degroot(table, x0, 1)


SHUFFLED, DEFAULT = [1, 0, 2], pd.Series([10, 20, 30])


@pytest.mark.parametrize(
    "call",
    [
        lambda: degroot(pd.read_csv(io.StringIO("1,0,2\n1,0,0\n0,1,0\n0,0,1")), DEFAULT, 1),
        lambda: degroot(pd.DataFrame(np.eye(3), columns=SHUFFLED), [10, 20, 30], 1),
        lambda: degroot(pd.DataFrame(np.eye(3), index=SHUFFLED), [10, 20, 30], 1),
        lambda: degroot(saved_and_read(pd.DataFrame(np.eye(3), index=SHUFFLED)), [10, 20, 30], 1),
        lambda: degroot(pd.DataFrame([[1, 0, 0]] * 3, SHUFFLED, SHUFFLED), DEFAULT, 1),
        lambda: friedkin_johnsen([[0, 0, 1]] * 3, pd.Series([1, 0, 0], SHUFFLED), DEFAULT, 1),
        lambda: hegselmann_krause(DEFAULT, pd.Series([1, 11, 1], SHUFFLED), 1),
        lambda: hegselmann_krause(DEFAULT[::-1], DEFAULT, 1),
        lambda: hegselmann_krause(DEFAULT, pd.Series([1, 11, 1], ["1", "0", "2"]), 1),
        lambda: hegselmann_krause(DEFAULT, pd.Series([1, 11, 1], [0, 1, 3]), 1),
    ],
)
def test_default_numbers_beside_shuffled_ones_are_refused(call):
    with pytest.raises(ValueError, match=r"by label or by position.*rename_axis.*same order"):
        call()


def test_each_way_out_of_an_ambiguous_table_gives_its_reading():
    table = pd.DataFrame(np.eye(3), index=SHUFFLED)
    with pytest.raises(ValueError, match=r'rename_axis\("agent", axis="columns"\)'):
        degroot(table, [10, 20, 30], 1)
    by_label = table.rename_axis("agent", axis="columns")
    assert degroot(by_label, [10, 20, 30], 1)[1].tolist() == [20, 10, 30]
    table.columns = table.index
    assert degroot(table, [10, 20, 30], 1)[1].tolist() == [10, 20, 30]


@given(st.lists(st.permutations(range(3)), min_size=4, max_size=4))
def test_the_order_of_labelled_arguments_does_not_matter(orders):
    people, rows, columns, others = map(list, orders)
    g, radii = pd.Series([0.1, 0.5, 0.9], NAMES), pd.Series([1, 5, 11], NAMES)
    table, x0 = TABLE.iloc[rows, columns], PEOPLE.iloc[people]
    expected = friedkin_johnsen(WEIGHTS, list(g), X0, 3)
    for opinions, order in ((x0, people), (x0.to_frame(), people), (np.take(X0, rows), rows)):
        history = friedkin_johnsen(table, g.iloc[others], opinions, 3)
        np.testing.assert_allclose(history, expected[:, order])
    expected = hegselmann_krause(X0, list(radii), 3)
    np.testing.assert_allclose(hegselmann_krause(x0, radii.iloc[others], 3), expected[:, people])


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix, sparse.dok_array])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_sparse_weights_act_like_dense_ones(kind, dtype):
    weights = kind(np.array(WEIGHTS, dtype))
    np.testing.assert_allclose(degroot(weights, X0, 5), degroot(WEIGHTS, X0, 5), rtol=1e-14)
    assert weights.toarray().tolist() == np.array(WEIGHTS, dtype).tolist()


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
def test_a_stored_zero_is_no_weight_and_repeated_entries_add_up(kind):
    entries = [1.0, 0, 0.75, -0.25, 0.5], ([0, 0, 1, 1, 1], [0, 1, 0, 0, 1])
    weights = kind(sparse.coo_array(entries))
    assert 0 in weights.data
    assert degroot(weights, [2, 6], 1)[1].tolist() == [2, 4]
    assert 0 in weights.data
    with pytest.raises(ValueError, match=r"summing to 1, got 0\.0 at index 1"):
        degroot(kind(sparse.coo_array(([1.0, 0], ([0, 1], [0, 1])))), [2, 6], 1)


def test_a_large_sparse_network_stays_sparse():
    n = 10**6
    ring = sparse.csr_array((np.ones(n, int), (np.arange(n), np.roll(np.arange(n), 1))))
    np.testing.assert_array_equal(degroot(ring, np.arange(n), 1)[1], np.roll(np.arange(n), 1))


def test_limits():
    np.testing.assert_allclose(degroot(WEIGHTS, X0, 200)[-1], np.dot([2, 4, 5], X0) / 11)
    limit = np.linalg.solve(np.eye(3) - 0.7 * np.array(WEIGHTS), 0.3 * np.array(X0))
    np.testing.assert_allclose(friedkin_johnsen(WEIGHTS, 0.3, X0, 200)[-1], limit)


@given(
    st.lists(st.integers(-12, 12), min_size=1, max_size=10),
    st.integers(1, 6),
    st.booleans(),
    st.sampled_from([0, 1000]),
)
def test_hegselmann_krause_matches_exact_arithmetic(tenths, reach, closed, offset):
    x, radius = [offset + Fraction(value, 10) for value in tenths], Fraction(reach, 10)
    history = hegselmann_krause(np.array(x, float), float(radius), 4, closed=closed)
    for row in history[1:]:
        near = [
            [b for b in x if abs(a - b) < radius or (closed and abs(a - b) == radius)] for a in x
        ]
        x = [sum(group) / len(group) for group in near]
        np.testing.assert_allclose(row, np.array(x, float), rtol=1e-14, atol=1e-14)


@pytest.mark.parametrize(
    ("spacing", "offset"),
    [(1, 0), (0.1, 0), (0.1, 1e6), (1e-30, 0), (1 / 3, -5)],
)
def test_equally_spaced_agents_end_as_hegarty_and_wedin_proved(spacing, offset):
    for n in [*range(1, 26), 200]:
        x0 = offset + spacing * np.arange(n, dtype=float)
        final = hegselmann_krause(x0, spacing, n + 10, closed=True)[-1]
        sides = [3] * (n // 6)
        expected = sides + [n % 6] * (n % 6 > 0) + sides
        assert np.unique(final, return_counts=True)[1].tolist() == expected
        assert hegselmann_krause(x0, spacing, 1)[-1].tolist() == x0.tolist()


def test_narrow_floats_behave_as_typed():
    x0 = [0.1, 0.2, 0.3, 0.4, 0.5]
    narrow = hegselmann_krause(np.float32(x0), np.float32(0.1), 9, closed=True)
    assert narrow.tolist() == hegselmann_krause(x0, 0.1, 9, closed=True).tolist()


def test_a_far_outlier_costs_the_rest_no_precision():
    final = hegselmann_krause([-1e18, 0.1, 0.2, 0.4], 0.15, 1)[-1]
    np.testing.assert_allclose(final, [-1e18, 0.15, 0.15, 0.4], rtol=1e-15)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: degroot(np.transpose(WEIGHTS), X0, 1), "row-stochastic.* got 0.75 at index 0"),
        (lambda: degroot([[2, -1], [0, 1]], [0, 1], 1), "not be negative, got -1.0 at index 0, 1"),
        (lambda: degroot(sparse.csr_array([[2, -1], [0, 1]]), [0, 1], 1), "got -1.0 at index 0, 1"),
        (lambda: degroot(sparse.eye_array(3) * np.nan, X0, 1), "data must be finite, got nan"),
        (lambda: degroot(sparse.eye_array(3) * 1j, X0, 1), "weights.* must hold real numbers"),
        (lambda: degroot(TABLE - 0.1, PEOPLE, 1), "got -0.1 at label 'ann', 'cy'"),
        (lambda: degroot(1 * (TABLE > 0), X0, 1), "got 2.0 at label 'ann'; .*divide each row"),
        (lambda: degroot(TABLE > 0, X0, 1), r"True at label 'ann', 'ann'"),
        (
            lambda: degroot(TABLE, pd.Series(X0, [0, 2, 5]), 1),
            r"weights and x0 .* 0 occurs 0 and 1 times.*to_numpy",
        ),
        (lambda: degroot(TABLE, PEOPLE[:2], 1), "weights and x0 .* 'cy' occurs 1 and 0 times"),
        (lambda: hegselmann_krause(PEOPLE, PEOPLE.iloc[[0, 1, 2, 1]], 1), "'bob' occurs 2 and 1"),
        (lambda: hegselmann_krause(PEOPLE, PEOPLE[::-1], 1), "positive, got 0.0 at label 'ann'"),
        (lambda: degroot(np.eye(2), X0, 1), r"weights must have shape \(3, 3\)"),
        (lambda: friedkin_johnsen(WEIGHTS, 1.5, X0, 1), "stubbornness must be from 0 to 1"),
        (
            lambda: friedkin_johnsen(WEIGHTS, [0, 1], X0, 1),
            "stubbornness must be one number or a list of 3",
        ),
        (lambda: hegselmann_krause(X0, 0, 1), "radius must be positive"),
        (lambda: hegselmann_krause(X0, 1, 1, closed="no"), "closed must be True or False"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
