from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import erratic_lib as el

X = [0, 1.5, 4.25, 6]
TYPED = [2.2, 1.2, 2.2, 1.2]
WEIGHTS = np.full((4, 4), 0.25)
TRIANGLE = [(0, 0), (3, 0), (0, 3)]


def read_only(values):
    array = np.array(values)
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "x0",
    [
        TYPED,
        tuple(TYPED),
        read_only(TYPED),
        np.repeat(TYPED, 2)[::-2],
        *(np.array(TYPED, dtype) for dtype in ("f2", "f4", ">f8", np.longdouble, object)),
        [np.float32(2.2), np.float16(1.2), 2.2, 1.2],
        np.ma.array(TYPED),
        pd.Series(TYPED, index=list("dcba")),
        pd.Series(TYPED, dtype="Float32"),
        pd.Categorical(TYPED),
        pd.DataFrame({"opinion": TYPED}),
        np.c_[TYPED],
        dict(enumerate(TYPED)).values(),
        [Decimal(str(x)) for x in TYPED],
        [Fraction(str(x)) for x in TYPED],
    ],
    ids=lambda x0: f"{type(x0).__name__} {getattr(x0, 'dtype', '')}",
)
def test_decimals_behave_as_typed_in_any_container(x0):
    before = repr(x0)
    run = el.replay(x0, [(False, True)])
    assert run.gathered_at == 0
    assert run.final.tolist() == [1.2, 2.2, 2.2, 3.2]
    assert repr(x0) == before


@pytest.mark.parametrize("kind", ["i1", "u1", "i4", "u8", range])
def test_integers_of_any_kind(kind):
    x0 = range(120, 0, -40) if kind is range else np.array([120, 80, 40], kind)
    assert el.replay(x0, [(True, True)]).final.tolist() == [39, 80, 121]


@given(st.integers(-30, 30), st.integers(0, 99_999), st.booleans())
def test_a_typed_unit_gap_is_one_where_floats_change_spacing(power, digits, wider):
    low = int(np.sign(power)) * 2 ** abs(power) - 1 + Decimal(digits) / 100_000
    high = low + 1 + Decimal(wider) / 100_000
    x0 = [float(low), float(low), float(high), float(high)]
    assert el.simulate(x0, 0, 0).gathered_at == (None if wider else 0)


def test_every_agent_of_a_large_society_is_read_as_typed():
    x0 = np.arange(-20_000, 20_000) / 10
    assert el.simulate(x0[::-1], 0, 0).final.tolist() == x0.tolist()


def test_the_resolution_is_a_billionth():
    assert el.simulate([0, 0, 1 + 1e-9, 2], 0, 0).gathered_at is None
    assert el.simulate([0, 0, 1 + 1e-10, 2], 0, 0).gathered_at == 0


def test_the_whole_range_works():
    run = el.replay([-2e9, 0.1, 0.2, 2e9], [(True, True)])
    assert run.final.tolist() == [-2e9 - 1, 0.1, 0.2, 2e9 + 1]
    assert run.core_mean.tolist() == [0.15, 0.15]


TAKE_OPINIONS = [
    lambda x0: el.simulate(x0, 0.1, 1),
    lambda x0: el.replay(x0, []),
    lambda x0: el.paths(x0, 0.1, 1),
    lambda x0: el.gathering_times(x0, 0.1, 1),
    lambda x0: el.span_counts(x0, 0.1, 1),
    lambda x0: el.theory.expected_gathering_time(x0, 0.1),
    lambda x0: el.theory.gathering_bound(x0, 0.1),
    lambda x0: el.theory.gathering_time_law(x0, 0.1),
    lambda x0: el.theory.span_law(x0, 0.1),
    lambda x0: el.chain.expected_time(x0, 0.1),
    lambda x0: el.chain.time_distribution(x0, 0.1, 3),
    lambda x0: el.classical.hegselmann_krause(x0, 1, 1),
    lambda x0: el.classical.degroot(WEIGHTS, x0, 1),
]
BAD_OPINIONS = [
    ([0, 1, np.nan, 3], "finite, got nan at index 2"),
    ([0, 1, 2, -np.inf], "finite, got -inf at index 3"),
    (np.ma.array(X, mask=[0, 1, 0, 0]), "masked"),
    ([0, 1, np.ma.masked, 3], "masked"),
    ([0, 1, 2, 3j], "real numbers only, got 3j"),
    (np.array(X, complex), "real numbers only"),
    ([0, 1, "2", 3], "real numbers only, got '2'"),
    ([0, 1, None, 3], "real numbers only, got None"),
    (pd.Series([0, 1, pd.NA, 3]), "real numbers only, got <NA>"),
    (np.arange(4).astype("m8[ns]"), "real numbers only"),
    ([True, False, True, True], "real numbers only, got True"),
    ("0123", "list or array"),
    ({0, 1, 2, 3}, "list or array"),
    (dict(enumerate(X)), "list or array"),
    (list("1234"), "got '1' at index 0"),
    (pd.Series([1, "1,5", 2, 3], list("abcd")), "got '1,5' at label 'b'"),
    (pd.Series([9, 0, 1, np.nan, 3])[1:], r"got nan at label 3; .*dropna\(\)"),
    (pd.Series([9, 0, 1, None, 3], dtype="Int64")[1:], "at label 3"),
    (pd.DataFrame({"q": [0, 1, None, 3]}, list("abcd")), "got nan at label 'c'"),
    (pd.Series(pd.Categorical(["no", "yes", "no", "no"])), "got 'no' at label 0"),
    (pd.DataFrame({"age": X, "view": X}), "pick one column"),
    (pd.Series([0, 1, 2, 1e200], list("abcd")), "got 1e.200 at label 'd'; .*subtract one number"),
    (5, "list or array"),
    ([X, X], r"1-dimensional array, got shape \(2, 4\)"),
    ([0, 1, [2, 3]], "equal length"),
    ([], "at least"),
    ([0, 1, 2, 1e200], "within ±"),
    ([0, 1, 2, 10**200], "within ±"),
    (range(10**14), "memory"),
]


@pytest.mark.parametrize(("x0", "message"), BAD_OPINIONS, ids=range(len(BAD_OPINIONS)))
def test_bad_opinions_are_named(x0, message):
    for call in TAKE_OPINIONS:
        with pytest.raises((TypeError, ValueError), match=f"x0.*{message}"):
            call(x0)


def test_generators_are_read_once():
    for call in TAKE_OPINIONS:
        call(x for x in [0, 1.5, 4.25, 6.125])
    assert el.replay(iter(X), zip([0], [1], strict=True)).final.tolist() == [1, 1.5, 4.25, 7]
    assert el.sweep(iter([5, 6]), 5, map(float, ["0.1"]), 1)["n"].tolist() == [5, 6]
    assert el.plane.hull(iter(TRIANGLE)).tolist() == [0, 1, 2]
    assert el.classical.hegselmann_krause(iter([0, 2]), iter([1, 3]), 1)[1].tolist() == [0, 1]
    with pytest.raises(TypeError, match="got 'a' at index 2"):
        el.simulate(iter([0, 1, "a"]), 0.1, 1)


@pytest.mark.parametrize("epsilon", [-0.1, 0.5, 1, np.nan, np.inf, "0.1", None, 0.1j, np.ma.masked])
def test_bad_epsilons_are_named(epsilon):
    for call in (
        lambda: el.simulate(X, epsilon, 1),
        lambda: el.gathering_times(X, epsilon, 1),
        lambda: el.span_counts(X, epsilon, 1),
        lambda: el.paths(X, epsilon, 1),
        lambda: el.sweep(5, 5, epsilon, 1),
        lambda: el.sweep(5, 5, [0.1, epsilon], 1),
        lambda: el.plane.simulate(TRIANGLE, epsilon, 1),
        lambda: el.chain.time_distribution(X, epsilon, 1),
        lambda: el.theory.expected_gathering_time(X, epsilon),
        lambda: el.theory.span_cdf(5, epsilon, 1),
        lambda: el.theory.mean_span(5, epsilon),
        lambda: el.theory.halving_bound(X, epsilon),
    ):
        with pytest.raises((TypeError, ValueError), match="epsilon must"):
            call()


TAKE_COUNTS = [
    ("steps", lambda count: el.simulate(X, 0.1, count)),
    ("every", lambda count: el.simulate(X, 0.1, 1, every=count)),
    ("steps", lambda count: el.span_counts(X, 0.1, count)),
    ("steps", lambda count: el.paths(X, 0.1, count)),
    ("every", lambda count: el.paths(X, 0.1, 1, every=count)),
    ("runs", lambda count: el.gathering_times(X, 0.1, count)),
    ("runs", lambda count: el.sweep(5, 5, 0.1, count)),
    ("n", lambda count: el.sweep(count, 5, 0.1, 1)),
    ("n", lambda count: el.uniform_society(count, 5)),
    ("k", lambda count: el.theory.span_cdf(5, 0.1, count)),
    ("steps", lambda count: el.plane.simulate(TRIANGLE, 0.1, count)),
    ("steps", lambda count: el.classical.degroot(WEIGHTS, X, count)),
]


@pytest.mark.parametrize("count", [-1, 4.5, np.nan, np.inf, "5", None, True, 1e30])
def test_bad_counts_are_named(count):
    for name, call in TAKE_COUNTS:
        with pytest.raises((TypeError, ValueError), match=f"^{name} must"):
            call(count)


@pytest.mark.parametrize("count", [1e1, np.int8(10), np.float32(10), np.array(10)])
def test_whole_numbers_of_any_type_are_counts(count):
    assert len(el.simulate(X, 0.1, count).time) == 11
    assert len(el.uniform_society(count, 5)) == 10
    assert el.sweep(count, 5, 0.1, count)["n"].tolist() == [10] * 10


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: el.simulate([0, 1], 0.1, 1), "at least 3 agents, got 2"),
        (lambda: el.simulate([0, 1, 3e9], 0.1, 1), r"within ±2e\+09, got 3000000000"),
        (lambda: el.simulate(X, 0.1, 1, every=0), "every must be a whole number, at least 1"),
        (lambda: el.simulate(X, 0.1, 1, rng="a"), "rng must be"),
        (lambda: el.simulate(X, 0.1, 1, rng=-1), "rng must be"),
        (lambda: el.simulate(X, 0.1, 1e15), "steps=.* memory"),
        (lambda: el.paths(X, 0.1, 1e15), "steps=.* memory.* a larger every"),
        (lambda: el.sweep(1e15, 5, 0.1, 1), "n=.* memory"),
        (lambda: el.gathering_times(X, 0.1, 1e15), "runs=.* memory"),
        (lambda: el.sweep(5, 5, 0.1, 1e15), "runs=.* memory"),
        (lambda: el.uniform_society(1e15, 5), "n=.* memory"),
        (lambda: el.plane.simulate(TRIANGLE, 0.1, 1e15), "steps=.* memory"),
        (lambda: el.classical.hegselmann_krause(X, 1, 1e15), "steps=.* memory"),
        (lambda: el.gathering_times(X, 0.1, 1, method="fast"), "method must .* got 'fast'"),
        (lambda: el.gathering_times([0, 0, 1e9, 1e9], 0.5 - 1e-12, 1), "too near 0.5"),
        (lambda: el.replay(X, [True, False]), r"outward must have shape \(steps, 2\)"),
        (lambda: el.replay(X, [(1, -1)]), "outward must hold True or False, got -1 at index 0, 1"),
        (lambda: el.replay(X, [(0.3, 1)]), "outward must hold True or False, got 0.3"),
        (lambda: el.replay(X, [("a", "b")]), "outward must hold True or False"),
        (lambda: el.uniform_society(5, -1), "core_span must be a length, from 0"),
        (lambda: el.uniform_society(3, 5), "n must be at least 4"),
        (lambda: el.sweep([], 5, 0.1, 1), "n must hold at least one value"),
        (lambda: el.sweep(5, 5, 0.1, 1, executor=4), "executor must be"),
        (lambda: el.theory.span_cdf(5, 0.49, 1), "epsilon must be at most 0.46"),
        (lambda: el.theory.gathering_bound([0, 1, 5, 6], 0.1), "distinct fractional parts"),
        (lambda: el.theory.halving_bound([0, 1, 2, 6], 0.1), "spans more than 1"),
        (lambda: el.theory.sweep_time([1, 2], 0.1, 1.5), "right of beacon"),
        (lambda: el.chain.expected_time(range(50), 0.1), "at most 40 agents"),
        (lambda: el.plane.simulate([(0, 0, 0)], 0.1, 1), r"points must have shape \(n, 2\)"),
        (lambda: el.plane.simulate(TRIANGLE, 0.1, 1, hulls="no"), "hulls must be True or False"),
        (lambda: el.theory.gathering_bound(X, 0.1, as_printed=1), "as_printed must be True or"),
        (lambda: el.plane.simulate([(0, np.nan)], 0.1, 1), "points must be finite"),
        (lambda: el.plane.simulate([(0, 1e300)], 0.1, 1), "points must lie within"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
