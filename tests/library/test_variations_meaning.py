"""A rule means what Python says it means, or is refused with the cause."""

import importlib
import math
import random
import sys
from collections import namedtuple
from functools import cached_property, partial, wraps
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit, vectorize

from erratic_lib.variations import measure, paper_rule, run_rule

START = np.linspace(0, 10, 6)
SLOWER = "This rule runs in plain Python"


def typed(body, arguments="", before="", **names):
    """A rule that makes the paper's jumps and then runs ``body``, as in a notebook."""
    notebook = {"np": np, "njit": njit, "vectorize": vectorize, "paper_rule": paper_rule} | names
    lines = ["paper_rule(x, epsilon, t, rng)", *body.splitlines()]
    source = f"{before}\ndef rule(x, epsilon, t, rng{arguments}):\n    " + "\n    ".join(lines)
    exec(compile(source, "<cell>", "exec"), notebook)
    return notebook["rule"]


def by_hand(rule, steps, seed=0):
    """The sorted society at every step, from a loop that owes nothing to the library."""
    x, rng = START.copy(), np.random.default_rng(seed)
    rows = [x.copy()]
    for t in range(steps):
        rule(x, 0.2, t, rng)
        x.sort()
        rows.append(x.copy())
    return np.array(rows)


def by_library(rule, steps, **options):
    return np.sort(run_rule(rule, start=START, steps=steps, **options).to_numpy())


@pytest.mark.parametrize(
    "body",
    [
        "x += len(x)**-1 + 0.01",
        "x += t * t * t * t * t / (1e18 + t * t * t * t * t)",  # it overflows only late in the run
        "x[1:] += x[:-1]\nx[1:] /= 2",
        "if rng.random() < 0.01: x += t**5 / (t**5 + 1e18)",
        "if t == 5432: x[1:] += x[:-1]",  # at a single step, which no check picks in advance
        "if t % 2000 == 777: x[1 : t // 2000 + 1] += x[: t // 2000]",  # wrong from its third time
        "x += len(x)**-1 if rng.random() < 3e-4 else 0.0",
        "if t == 5432: x[0] += 1 / (1 + 1 / (x[1] - x[1]) ** 2)",  # NumPy allows it; numba not
        "x[0] += 0.01 * len(f'{x[0]:.2f}')",
        "x[0] += 0.01 * sum(1 for v in x if v > 5)",
        "x[rng.integers(len(x))] += 0.1",
        "x[rng.choice(len(x))] += 0.1",
    ],
)
@pytest.mark.filterwarnings("ignore:divide by zero")
def test_what_numba_gets_wrong_or_cannot_do_runs_in_python_and_one_line_says_so(body, capsys):
    rule = typed(body)
    expected = by_hand(rule, 8000)
    for _ in range(2):  # the second call finds it compiled already
        np.testing.assert_array_equal(by_library(rule, 8000), expected)
        (line,) = capsys.readouterr().err.splitlines()
        assert line.startswith(SLOWER) and len(line) < 250


@pytest.mark.parametrize(
    ("body", "error"),
    [
        ("x += 0.1 * np.diff(x)", ValueError),
        ("x[x[1:-1] > x.mean()] -= 0.01", IndexError),
        ("if t != 54_321: push = 0.01\nx += push", UnboundLocalError),
        ("if t == 54_321: x[len(x)] = 0", IndexError),
        ("x[0] += 1 // (t - 54_321)", ZeroDivisionError),
        ("x[0] += math.sqrt(abs(t - 54_321) - 0.5) > 1e9", ValueError),
        ("if log(abs(t - 54_321)) > 99: x += 1", ValueError),
        ("x[0] += 1 / (1 + math.exp(710 - abs(t - 54_321)))", OverflowError),
    ],
)
def test_an_error_comes_with_the_readers_own_traceback(body, error):
    with pytest.raises(error) as raised:
        measure(typed(body, math=math, log=math.log), runs=2)
    assert raised.traceback[-1].name == "rule"
    assert raised.value.__notes__ == [f"The rule raised this at t = {54_321 * ('321' in body):,}."]


@pytest.mark.parametrize(
    ("body", "arguments", "before"),
    [
        ("x += rng.normal(0, 0.1, len(x))\nx -= 0.1 * (x - x.mean())", "", ""),
        ("if rng.random() < 1e-3: x[:] = np.clip(x, 0, 5)", "", ""),
        ("x[0] += whim", ", *, whim=0.1", ""),
        ("x[0] += math.pow(math.sqrt(t + 1), -2) * math.pi", "", "import math"),
        ("nudge(x)", "", "def nudge(x, by=0.1): x[1] += by * TABLE[1]\nTABLE = np.arange(3)"),
        ("x[0] += twice(x[0])", "", "def twice(x):\n  x = 2 * x\n  return x / 1e4"),
        ("x[0] += cut(1.7)", "", "@njit('int64(float64)')\ndef cut(v): return v"),
        ("x += tiny(x)", "", "@vectorize(['float64(float64)'])\ndef tiny(v): return v / 1e4"),
        ("x[0] += down(3)", "", "def down(n):\n  if n == 0: return 0.1\n  return down(n - 1)"),
    ],
)
def test_an_ordinary_rule_is_compiled_and_agrees_with_python(body, arguments, before, capsys):
    rule = typed(body, arguments, before)
    np.testing.assert_allclose(by_library(rule, 3000), by_hand(rule, 3000), atol=1e-9)
    assert capsys.readouterr().err == ""


def test_a_rule_may_have_njit_sort_x_and_name_its_arguments_in_any_order(capsys):
    @njit
    def twice(rng, t, x, epsilon):
        paper_rule(x, epsilon, t, rng)
        x.sort()
        paper_rule(x, epsilon, t, rng)

    fast, plain = (measure(twice, steps=500, runs=2, compiled=each) for each in (True, False))
    assert fast.equals(plain) and capsys.readouterr().err == ""


PARTS = [
    "x[{i}] += rng.uniform(-1, 1)",
    "x += {c} * rng.normal()",
    "x += len(x) ** -{k}",
    "x += (t + 1) ** 8 % 7 / 10",
    "x[1:] += x[:-1]; x[1:] /= 2",
    "x[:-1] = x[1:]",
    "x[:] = x[::-1]",
    "x[:] = np.clip(x, -{k}, 20)",
    "x[x > 5] -= {c}",
    "x[{i}] += (t // {k}) % 3 - round({c})",
    "x[{i}] += abs(x[0]) ** 0.5 / 100",
    "x[{i} * 4] += 1",
]
CONDITIONS = ["True", "t % 7 == 3", "t == 377", "rng.random() < 0.003", "x[-1] - x[0] > 3"]
lines = st.builds(
    lambda condition, part, **numbers: f"if {condition}: {part.format(**numbers)}",
    st.sampled_from(CONDITIONS),
    st.sampled_from(PARTS),
    i=st.sampled_from([0, 1, -1, -2]),
    k=st.integers(1, 3),
    c=st.sampled_from([0.1, 0.5, 2.5]),
)


@settings(max_examples=20)
@given(st.lists(lines, min_size=1, max_size=3))
def test_rules_built_from_small_parts_give_the_same_both_ways(body):
    def outcome(run):
        try:
            return run(typed("\n".join(body)), 1000)
        except IndexError:
            return np.inf

    np.testing.assert_allclose(outcome(by_library), outcome(by_hand), atol=1e-9)


def drift(rule, **options):
    return measure(rule, epsilon=0, runs=2, **{"steps": 32} | options)["drift"].item()


@pytest.mark.parametrize(
    ("body", "before"),
    [
        ("x += PUSH", ""),
        ("x += push()", "def push(): return PUSH"),
        ("x += push()", "@njit\ndef inner(): return PUSH\n@njit\ndef push(): return inner()"),
        ("x += push()", "@njit('float64()')\ndef push(): return PUSH"),
        ("x += push(x)", "@vectorize\ndef push(v): return PUSH"),
        ("x += push(x)", "@vectorize(['float64(float64)'])\ndef push(v): return PUSH"),
        ("x += held[0]()", "held = (njit(lambda: PUSH),)"),
        ("x += held['a'][0]()", "held = {'a': [njit(lambda: PUSH)]}"),
        ("x += held.push()", "held = namedtuple('Held', 'push')(njit(lambda: PUSH))"),
        ("x += push()", "push = partial(njit(lambda k: k * PUSH), 1)"),
        ("x += push()", "push = (lambda inner: lambda: inner())(njit(lambda: PUSH))"),
        ("x += Config.push()", "class Config:\n  def push(): return PUSH"),
    ],
)
def test_an_edited_constant_counts_however_it_is_reached(body, before):
    rule = typed(body, before="PUSH = 0.25\n" + before, partial=partial, namedtuple=namedtuple)
    by_hand(rule, 1)  # which has numba compile the helpers with the old value
    rule.__globals__["PUSH"] = 0.5
    assert drift(rule) == pytest.approx(0.5)


def test_a_helper_that_is_a_parameter_is_renewed_too():
    rule = typed("x += push()", ", push=njit(lambda: PUSH)", "PUSH = 0.25")
    by_hand(rule, 1)
    rule.__globals__["PUSH"] = 0.5
    assert drift(rule) == pytest.approx(0.5)


@pytest.fixture
def helpers(tmp_path, monkeypatch):
    source = "from numba import njit\nPUSH = 0.25\n@njit\ndef push(): return PUSH\n"
    source += "class Config:\n  TIMES = 1\n  def push(self): return self.TIMES * PUSH\n"
    (tmp_path / "my_helpers.py").write_text(source, "utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("my_helpers")
    del sys.modules["my_helpers"]


def test_an_edit_in_the_readers_own_module_counts_on_every_executor(helpers, executor, capsys):
    rule = typed("x += helpers.push()", helpers=helpers)
    assert helpers.push() == 0.25
    helpers.PUSH = 0.5
    assert drift(rule, executor=executor) == pytest.approx(0.5)
    assert helpers.push() == 0.25, "the reader's own objects are left alone"
    assert SLOWER not in capsys.readouterr().err


@pytest.mark.parametrize("executor", ["processes"], indirect=True)
def test_a_worker_sees_an_edited_class_and_the_readers_class_stays_as_it_is(helpers, executor):
    rule = typed("if t > 15: x += helpers.Config().push()", helpers=helpers)
    method = helpers.Config.push
    helpers.Config.TIMES, helpers.PUSH = 2, 0.5
    assert drift(rule, executor=executor, steps=60_000) == pytest.approx(1)
    assert helpers.Config.push is method


def test_the_readers_names_are_their_own():
    rule = typed("x[2] += rng.normal()", before="ROUNDING = 5\nFARTHEST = 0")
    same = typed("x[2] += rng.normal()")
    assert measure(rule, steps=100).equals(measure(same, steps=100))


@pytest.mark.parametrize(
    ("body", "before", "cause"),
    [
        ("global calls\ncalls += 1", "calls = 0", "line 5, changes the global calls"),
        ("seen.append(t)", "seen = []", "changes seen"),
        ("if t == 900: seen[0] += 1", "seen = np.zeros(1)", "changes seen"),
        ("count()", "def count(seen=[]): seen.append(0)", "changes count"),
        ("held.n += 1", "held = SimpleNamespace(n=0)", "changes held"),
        ("x += next(endless) / 1e3", "endless = (n for n in range(10**9))", "two different things"),
        ("if t == 900: x += np.random.normal()", "", "line 4, uses random numbers from outside"),
        ("x += normal()", "from numpy.random import normal", "random numbers from outside"),
        ("x += random.random()", "", "random numbers from outside"),
        ("x += coin()", "@njit\ndef coin(): return np.random.rand()", "coin, at line 2, uses"),
        ("x += mine.normal()", "mine = np.random.default_rng(0)", "random numbers from outside"),
        ("if t == 900: x += stats.norm.rvs()", "from scipy import stats", "changes np.random"),
        ("x += held.push()", "held = SimpleNamespace(push=njit(lambda: 1))", "compiled <lambda>"),
        ("x = x + rng.normal(0, 0.1, len(x))", "", r"binds the name x anew.* x\[:\] ="),
        ("if t > 900: x, y = 2 * x, 1", "", "binds the name x anew"),
        ("shake(x)", "def shake(x): x = x + 1", "shake, at line 1, binds the name x"),
        ("return x + 1", "", "returns nothing"),
        ("if t == 900: return 1", "", "returns nothing"),
        ("if t == 900: x[2] = np.nan", "", "at t = 900 the rule made an opinion nan"),
        ("x *= 2", "", "must be numbers, and stay within"),
        ("x[0] = -np.inf", "", "made an opinion -inf"),
    ],
)
def test_a_rule_that_would_give_a_wrong_number_is_refused_with_the_cause(body, before, cause):
    rule = typed(body, before=before, random=random, SimpleNamespace=SimpleNamespace)
    with pytest.raises((TypeError, ValueError), match=cause):
        measure(rule, start=START, steps=1000, runs=2)


def test_a_memory_that_is_bound_anew_is_refused():
    rule = typed("mood = 0.9 * mood + 1", ", mood=np.zeros(1)")
    with pytest.raises(ValueError, match=r"binds the name mood anew"):
        measure(rule)


def test_a_rule_that_follows_people_may_neither_sort_x_nor_change_who():
    for body in "x.sort()", "x[:] = np.sort(x)", "x[:] = sorted(x)":
        with pytest.raises(ValueError, match="sorts x, and so loses track"):
            run_rule(typed(body))
    assert len(run_rule(typed("x[0] += np.sort(x)[1] - x[0]"), steps=1, compiled=False)) == 2
    with pytest.raises(ValueError, match="sorts x, and so loses track"):
        measure(typed("x.sort()", ", who"))
    with pytest.raises(ValueError, match="read-only"):
        measure(typed("who[0] = 1", ", who"))


@pytest.mark.parametrize("memory", ["np.zeros(1)", "[0]"])
def test_a_parameter_is_a_memory_that_starts_afresh_in_every_run(memory):
    rule = typed("seen[0] += 1\nx += seen[0]", f", seen={memory}")
    assert drift(rule) == drift(rule) == pytest.approx(np.mean(range(17, 33)))
    assert rule.__defaults__[0][0] == 0


@pytest.mark.parametrize(
    "before",
    [
        "class Media:\n  seen = []\n  def __call__(self): self.seen.append(0)\nmedia = Media()",
        "media = (lambda seen: lambda: seen.append(0))([])",
    ],
)
def test_a_parameter_whose_copies_share_a_memory_is_refused(before):
    with pytest.raises(ValueError, match="the rule changes tv"):
        drift(typed("if t > 20: tv()", ", tv=media", before))


def test_an_object_may_fill_its_cache_late():
    before = "class Graph:\n  @cached_property\n  def push(self): return 0.5\ngraph = Graph()"
    rule = typed("if t > 15: x += graph.push", before=before, cached_property=cached_property)
    assert drift(rule) == pytest.approx(0.5)


def test_a_start_may_fill_a_parameter_but_not_set_what_the_rule_reads_from_outside():
    before = "PUSH = 0.0\ndef start(rng):\n  global PUSH\n  PUSH = rng.random()\n  return [0] * 3"
    rule = typed("x += PUSH", before=before)
    for _ in range(2):
        with pytest.raises(ValueError, match="start changes something that the rule reads"):
            drift(rule, start=rule.__globals__["start"])

    def start(rng, push):
        push += rng.random()
        return [0, 0, 0]

    rule = typed("x += push[0]", ", push=np.zeros(1)")
    each = measure(rule, start=start, epsilon=0, steps=16, runs=3, each_run=True)
    drawn = [np.random.default_rng(seed).random() for seed in each["run_seed"]]
    assert each["drift"].tolist() == pytest.approx(drawn)


@pytest.mark.parametrize(
    "wrapper",
    [
        "lambda *a, **k: inner(*a, **k)",
        "lambda x, *rest: inner(x, *rest)",
        "lambda x, epsilon, t, rng, half=0.25: inner(x, epsilon, t, rng, 2 * half)",
    ],
)
def test_a_rule_may_be_decorated(wrapper, capsys):
    inner = typed("x += push", ", push=0.5")
    assert drift(wraps(inner)(eval(wrapper, {"inner": inner}))) == pytest.approx(0.5)
    assert "something else" not in capsys.readouterr().err


def test_the_line_names_a_parameter_that_numba_cannot_take(capsys):
    assert drift(typed("x += config['push']", ", config={'push': 0.5}")) == pytest.approx(0.5)
    assert "config is a dict" in capsys.readouterr().err


def test_a_memory_in_a_named_tuple_is_compared_too():
    body = "x += m.past[2]\nm.past[0] = rng.random()\nm.past[1:] += m.past[:-1]\nm.past[1:] /= 2"
    rule = typed(body, ", m=namedtuple('Memory', 'past')(np.zeros(3))", namedtuple=namedtuple)
    np.testing.assert_array_equal(by_library(rule, 200), by_hand(rule, 200))
