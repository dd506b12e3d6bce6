"""What the calls of `variations` take and give."""

import tracemalloc

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import erratic_lib as el
from erratic_lib.variations import (
    _compiled,
    _kernel,
    _stepping,
    measure,
    paper_rule,
    run_rule,
    try_rule,
)

MEASURES = ["drift", "span", "gathered", "diffusion", "time", "place"]
SHORT = {"steps": 400, "runs": 4}
SURVEY = pd.Series([7, 1, 4, 4, 2.5], ["Ana", "Bo", "Cy", "Di", "Ed"])
BOLD = np.full(5, 0.1)


def wings(x, epsilon, t, rng, right=0.3):
    x[0] += -1 if rng.random() < epsilon else 1
    x[-1] += 1 if rng.random() < right else -1


def own_steps(x, epsilon, t, rng, who, length=BOLD):
    x[0] += length[who[0]]
    x[-1] -= length[who[-1]]


def crowd(rng, n=20):
    return rng.uniform(0, 10, n)


def test_a_grid_gives_a_flat_table_that_survives_a_csv_file(tmp_path):
    table = measure(wings, grid={"epsilon": [0.1, 0.2], "right": np.array([0, 0.3])}, **SHORT)
    measures = [name + ending for name in MEASURES for ending in ("", "_error")]
    settings = ["epsilon", "right", "agents", "steps", "runs", "seed"]
    assert list(table) == [*settings, *measures, "never_gathered", "settled"]
    assert table[settings].to_numpy().tolist() == [
        [epsilon, right, 20, 400, 4, 0] for epsilon in (0.1, 0.2) for right in (0, 0.3)
    ]
    table.to_csv(tmp_path / "table.csv", index=False)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "table.csv"), table)


@pytest.mark.parametrize("steps", [16, 333, 1001])
def test_each_runs_values_are_those_of_its_own_path(steps):
    options = {"start": crowd, "n": 5, "right": 0.1, "steps": steps}
    each = measure(wings, runs=3, each_run=True, **options)
    for row in each.itertuples():
        x = np.sort(run_rule(wings, seed=row.run_seed, **options).to_numpy())
        centroid, gathered, half = x.mean(axis=1), x[:, -2] - x[:, 1] <= 1, steps // 2
        assert row.drift == pytest.approx((centroid[-1] - centroid[half]) / (steps - half))
        assert row.span == pytest.approx((x[:, -1] - x[:, 0])[half + 1 :].mean())
        assert row.gathered == pytest.approx(gathered[half + 1 :].mean())
        first = (gathered.argmax(), centroid[gathered.argmax()]) if gathered.any() else [np.nan] * 2
        assert (row.time, row.place) == pytest.approx(first, nan_ok=True)
    (summary,) = measure(wings, runs=3, **options).to_dict("records")
    for name in MEASURES:
        assert summary[name] == pytest.approx(each[name].mean(skipna=False), nan_ok=True)
    assert summary["span_error"] == pytest.approx(each["span"].sem())


def test_the_papers_rule_follows_each_person_as_the_engine_does():
    paths = run_rule(paper_rule, start=SURVEY, steps=5000, every=7, seed=3)
    assert list(paths) == list(SURVEY.index) and paths.index[-1] == 4998
    np.testing.assert_array_equal(paths, el.paths(SURVEY, 0.2, 5000, every=7, rng=3))


def test_a_run_of_no_steps_is_the_start_and_a_generator_moves_on():
    assert run_rule(paper_rule, start=SURVEY, steps=0).loc[0].tolist() == SURVEY.tolist()
    rng = np.random.default_rng(0)
    assert not run_rule(paper_rule, seed=rng).equals(run_rule(paper_rule, seed=rng))


@pytest.mark.parametrize("kind", [np.random.SFC64, np.random.MT19937, np.random.Philox])
def test_any_of_numpys_generators_serves(kind):
    paths = run_rule(paper_rule, start=SURVEY, steps=50, seed=kind(0))
    np.testing.assert_array_equal(paths, el.paths(SURVEY, 0.2, 50, rng=kind(0)))


def test_a_rule_may_have_its_own_default_for_epsilon():
    def calm(x, t, rng, epsilon=0):
        paper_rule(x, epsilon, t, rng)

    tables = (measure(calm, compiled=False, **SHORT, **given) for given in ({}, {"epsilon": 0.3}))
    assert [table["epsilon"].item() for table in tables] == [0, 0.3]


def test_a_trait_belongs_to_its_person_and_a_series_goes_by_label():
    length = pd.Series([0.5, 0.25, 0, 0, 0], SURVEY.index)
    for given_as in length.to_numpy(), length.iloc[::-1]:
        paths = run_rule(own_steps, start=SURVEY, steps=2, length=given_as)
        assert paths.loc[2].tolist() == [6, 1.5, 4, 4, 2.5]
    with pytest.raises(ValueError, match="'Ed' occurs 0 and 1 times"):
        run_rule(own_steps, start=SURVEY, length=length.drop("Ed"))


def test_a_table_of_traits_goes_by_label_and_another_series_stays_as_it_is():
    def rule(x, epsilon, t, rng, who, traits, length):
        x[-1] -= length[traits["party"][who[-1]]]

    traits = pd.DataFrame({"party": list("abbbb")}, SURVEY.index).iloc[::-1]
    paths = run_rule(rule, start=SURVEY, steps=1, traits=traits, length=pd.Series({"a": 2, "b": 0}))
    assert paths.loc[1, "Ana"] == 5


def test_a_grid_keeps_whole_numbers_that_may_be_indices():
    def rule(x, epsilon, t, rng, k):
        x[min(k, 2)] += 1

    assert len(measure(rule, grid={"k": [1, np.inf]}, compiled=False, **SHORT)) == 2


def test_decimals_behave_as_typed():
    for start in np.float32([1.2, 1.2, 2.2, 2.2]), np.add(1e9, [0.3, 0.3, 1.3, 1.3]):
        assert measure(paper_rule, start=start, **SHORT)["time"].item() == 0


def test_a_start_that_is_drawn_has_parameters_too():
    table = measure(paper_rule, start=el.uniform_society, core_span=5, grid={"n": [5, 9]}, **SHORT)
    assert table["n"].tolist() == table["agents"].tolist() == [5, 9]


def test_runs_that_never_gather_are_counted_and_leave_no_mean_time():
    options = {"start": [0, 0, 30, 30], "steps": 47, "runs": 40}  # about the median time
    each = measure(paper_rule, each_run=True, **options)
    (row,) = measure(paper_rule, **options).itertuples()
    assert 0 < row.never_gathered == each["time"].isna().sum() < 40
    assert np.isnan([row.time, row.time_error, row.place, row.place_error]).all()


def test_each_point_has_its_own_coins_whether_in_a_grid_or_alone():
    def idle(x, epsilon, t, rng, unused=0):
        paper_rule(x, epsilon, t, rng)

    table = measure(idle, grid={"unused": [0, 1, 2, 2]}, **SHORT)
    assert table["span"].nunique() == 4
    assert measure(idle, unused=1, **SHORT)["span"].item() == table["span"][1]
    loop = [{"unused": "a"}, {"unused": "b"}, {"start": range(5)}, {"start": range(9)}]
    seeds = {measure(idle, each_run=True, **SHORT, **each)["run_seed"][0] for each in loop}
    assert len(seeds) == 4
    assert measure(idle, unused=1, seed=1, **SHORT)["span"].item() != table["span"][1]


def test_one_compilation_serves_a_grid_and_the_next_call(monkeypatch):
    monkeypatch.setattr(_compiled, "_known", {})
    measure(wings, start=crowd, grid={"epsilon": [0, 0.1], "right": [0, 0.5], "n": [3, 9]}, **SHORT)
    measure(wings, **SHORT)
    (compiled,) = _compiled._known.values()
    assert len(compiled._loop.signatures) == 1


@pytest.mark.parametrize("compiled", [True, False])
def test_every_executor_gives_the_same_table_bit_for_bit(executor, compiled):
    def local(x, epsilon, t, rng, who, mood=BOLD, whim=0.1):
        wings(x, epsilon + mood[who[0]], t, rng)
        mood[who[0]] = whim * rng.random()

    options = {"start": lambda rng: crowd(rng, 5), "grid": {"whim": [0.1, 0.2]}, **SHORT}
    assert measure(local, executor=executor, compiled=compiled, **options).equals(
        measure(local, **options)
    )


def test_where_the_slices_end_changes_nothing(monkeypatch):
    expected = measure(wings, steps=20_000, runs=2)
    monkeypatch.setattr(_stepping, "_SLICE_SECONDS", 1e-3)
    monkeypatch.setattr(_stepping, "_PIECE_SECONDS", 1e-4)
    assert measure(wings, steps=20_000, runs=2).equals(expected)


def test_memory_does_not_grow_with_the_steps():
    def peak():
        tracemalloc.start()
        measure(wings, steps=3e6, runs=2)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    measure(wings, **SHORT)
    assert min(peak(), peak()) < 1e6  # what grew with the steps would show both times


@given(st.integers(3, 300), st.integers(1, 400), st.integers(0, 2**32))
def test_the_sort_goes_by_opinion_and_then_by_person(n, values, seed):
    rng = np.random.default_rng(seed)
    x, who = rng.integers(0, values, n).astype(float), rng.permutation(n)
    order = np.lexsort([who, x])
    expected = x[order], who[order]
    anonymous = x.copy()
    _kernel.sort(anonymous, who.copy(), False)
    _kernel.sort(x, who, True)
    np.testing.assert_equal(anonymous, x)
    np.testing.assert_equal((x, who), expected)


def test_a_reversed_society_is_not_sorted_in_quadratic_time():
    class Counted(list):
        writes = 0

        def __setitem__(self, index, value):
            Counted.writes += 1
            super().__setitem__(index, value)

    n = 3000
    x = Counted(range(n, 0, -1))
    _kernel.sort(x, np.arange(n), True)
    assert x == sorted(x) and Counted.writes < 50 * n  # an insertion sort makes 1,500 n


def test_try_rule_shows_every_run_and_gives_the_tables_of_measure(capsys, monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: None)
    options = {"start": crowd, "n": 6, "steps": 4000, "runs": 7}
    figure, table = try_rule(wings, right=0.9, **options)
    yours, papers = measure(wings, right=0.9, **options), measure(paper_rule, **options)
    assert table.equals(pd.concat([yours, papers]).set_axis(["your rule", "the paper's"]))
    assert "no: not long-run values" in capsys.readouterr().out
    _, centroids, spans, dots = figure.axes
    assert len(centroids.lines) == len(spans.lines) == 2 * 7 + 1
    assert dots.lines[1].get_xdata().mean() == pytest.approx(yours["span"].item())
    assert [label.get_text() for label in dots.get_yticklabels()] == [
        "your rule\n(not settled)",
        "the paper's",
    ]
    plt.close(figure)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": [0, 1]}, "start must hold from 3 to 1,000,000 agents, got 2"),
        ({"start": np.zeros(10**6 + 1)}, "got 1,000,001"),
        ({"start": np.ma.masked_equal([1, 2, 3, 99], 99)}, "start must have no masked"),
        ({"start": pd.date_range("2020", periods=4)}, "start must hold real numbers"),
        ({"start": SURVEY.where(SURVEY > 1)}, "got nan at label 'Bo'"),
        ({"start": lambda: np.random.default_rng().random(4)}, "start ignores the seed"),
        ({"start": crowd, "grid": {"n": [5, 2]}}, "got 2"),
        ({"start": el.uniform_society}, "n has no default"),
        ({"start": lambda span=3: [0, 1, span]}, "the name span is taken"),
        ({"epsilon": 1.5}, "epsilon must be a probability"),
        ({"grid": {"epsilon": [0.1, np.nan]}}, "epsilon must be a finite"),
        ({"steps": 15}, "steps must be a whole number, at least 16"),
        ({"steps": 1e11}, "steps must be at most 10,000,000,000"),
        ({"runs": 1}, "runs must be a whole number, at least 2"),
        ({"runs": 1e6, "grid": {"right": [0, 1]}}, "must be at most 1,000,000"),
        ({"grid": {"right": range(10**4), "epsilon": np.zeros(10**4)}}, "at most 1,000,000"),
        ({"seed": -1}, "seed must be"),
        ({"rihgt": 0.1}, "rihgt is no setting here. The settings are: epsilon, right"),
        ({"grid": {"steps": [100, 200]}}, "steps is no setting here"),
        ({"grid": {"right": 0.1}}, "grid must give right a list"),
        ({"grid": [0.1, 0.2]}, "grid must be a dict"),
        ({"right": np.random.default_rng(0)}, "same coins from right"),
        ({"epsilon": 0.4, "grid": {"epsilon": [0.1]}}, "epsilon is given both"),
        ({"executor": 2}, "executor must be"),
    ],
)
def test_bad_settings_are_refused_at_once(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        measure(wings, **options)


@pytest.mark.parametrize("rule", [None, print, lambda x, eps, t, rng: None, lambda x, rng: None])
def test_what_is_no_rule_is_told_how_one_begins(rule):
    with pytest.raises(TypeError, match=r"def my_rule\(x, epsilon, t, rng\)"):
        measure(rule)


def test_a_single_run_too_large_for_memory_is_refused():
    with pytest.raises(ValueError, match=r"steps=10000000000 with every=1 .* a larger every"):
        run_rule(wings, steps=1e10)
