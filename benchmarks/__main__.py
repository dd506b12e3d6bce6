"""Print the tables of docs/performance.md. Run it on an otherwise idle machine."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Literal

import numba
import numpy as np

import erratic_lib as el
from benchmarks import baselines, variations
from erratic_lib.theory import _span

EPSILON, ROUNDS = 0.1, 5
Work = Callable[[], object]

# Peak resident memory, as Linux reports it; the cache is warm, so this includes no compiling.
MEMORY = """
import erratic_lib as el
peak = lambda: next(int(l.split()[1]) for l in open("/proc/self/status") if "VmHWM" in l)
before = peak()
el.gathering_times(el.uniform_society(1e6, 1e6, rng=0), 0.1, 1, rng=0)
print((peak() - before) * 1024 / 1e6)
"""
FIRST_CALL = """
import erratic_lib as el
el.gathering_times(el.uniform_society(400, 500, rng=0), 0.1, 100, method="{}", rng=0)
"""


def on_one_thread(work: Work) -> None:
    threads = numba.get_num_threads()
    numba.set_num_threads(1)
    work()
    numba.set_num_threads(threads)


def paper_sweeps(method: Literal["auto", "step"]) -> int:
    """Figures 5-7 with the paper's 100 runs a point; returns the steps simulated."""
    grids = el.published.gathering_times().groupby("figure")
    sweeps = (
        el.sweep(g.n.unique(), g.s0.unique(), g.epsilon.unique(), 100, method=method, rng=0)
        for _, g in grids
    )
    return sum(int(sweep["time"].sum()) for sweep in sweeps)


def one_big_run(n: int) -> None:
    el.gathering_times(el.uniform_society(n, 1e6, rng=0), EPSILON, 1, rng=0)


def mesa_steps(x0: np.ndarray, steps: int) -> None:
    model = baselines.Society(x0, EPSILON)
    for _ in range(steps):
        model.step()


def uncached_span_law(x0: np.ndarray, epsilon: float = EPSILON) -> None:
    _span._solve.cache_clear()
    el.theory.span_law(x0, epsilon)


def law_cases(x0: np.ndarray) -> dict[str, tuple[Work, float]]:
    """The two laws, and the simulation that the span's law replaces."""
    time_law = partial(el.theory.gathering_time_law, epsilon=EPSILON)
    survey = np.random.default_rng(0).integers(1, 8, 10_000)
    return {
        "law of T": (partial(time_law, x0), 1),
        "law of T, ten times T0": (partial(time_law, 10 * x0), 1),
        "law of T, survey": (partial(time_law, survey), 1),
        "span's law": (partial(uncached_span_law, x0), 1),
        "span's law, survey": (partial(uncached_span_law, survey), 1),
        "span_counts, a step": (partial(el.span_counts, x0 % 1, EPSILON, 2 * 10**7, rng=0), 2e7),
    }


def cases() -> dict[str, tuple[Work, float]]:
    """Each piece of work, and the count to divide its time by."""
    rng, x0 = np.random.default_rng, el.uniform_society(400, 500, rng=0)
    stepping = partial(el.gathering_times, x0, EPSILON, 1000, method="step", rng=0)
    loop_steps = baselines.numpy_steps(x0, EPSILON, rng(0))
    following = partial(el.paths, x0, EPSILON, loop_steps, rng=0)
    found: dict[str, tuple[Work, float]] = {
        "Mesa, a step": (partial(mesa_steps, x0, 500), 500),
        "NumPy loop, a step": (lambda: baselines.numpy_steps(x0, EPSILON, rng(0)), loop_steps),
        "two uniforms": (lambda: baselines.two_uniforms(rng(0), 2 * 10**7), 2e7),
        "engine, a step": (partial(on_one_thread, stepping), int(stepping().sum())),
        "engine, a run": (partial(on_one_thread, stepping), 1000),
        "paths, a step": (partial(following, every=100), loop_steps),
        "paths, a step with its row": (following, loop_steps),
        "Figures 5-7": (partial(paper_sweeps, "auto"), 1),
        "Figures 5-7, stepping": (partial(paper_sweeps, "step"), 1),
    }
    for n in (10, 100_000):
        gathered = partial(el.simulate, rng(0).random(n), EPSILON, 2 * 10**7, every=10**5, rng=0)
        found[f"gathered step, N = {n:,}"] = gathered, 2e7
    for n in (100_000, 1_000_000):
        found[f"one run, N = {n:,}"] = partial(one_big_run, n), 1
    for n in (400, 4000):
        cloud = rng(0).random((n, 2)) * 45
        planar = partial(el.plane.simulate, cloud, EPSILON, 400, rng=0)
        found[f"planar step, N = {n:,}"] = planar, 400
    cloud = rng(0).random((400, 2)) * 45
    found["SciPy hull loop, a step"] = (
        lambda: baselines.scipy_plane_steps(cloud, EPSILON, 400, rng(0)),
        400,
    )
    return found | law_cases(x0)


def best_times() -> dict[str, float]:
    """The best of several rounds. Rounds interleave the cases, so that noise hits all alike."""
    work = cases()
    best = dict.fromkeys(work, np.inf)
    for _ in range(ROUNDS):
        for name, (function, count) in work.items():
            started = time.perf_counter()
            function()
            best[name] = min(best[name], (time.perf_counter() - started) / count)
    return best


def cold_seconds(program: str) -> float:
    """The CPU time of a fresh process with an empty numba cache, its imports included."""
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-c", f"{program}\nimport time; print(time.process_time())"]
        settings = {"NUMBA_CACHE_DIR": cache, "OPENBLAS_NUM_THREADS": "1"}
        return float(subprocess.check_output(command, env=os.environ | settings))


def best_cold_times() -> dict[str, float]:
    programs = {
        "first call": FIRST_CALL.format("auto"),
        "first call, stepping": FIRST_CALL.format("step"),
        "compiling one binomial draw": baselines.ONE_BINOMIAL,
    }
    rounds = [{name: cold_seconds(text) for name, text in programs.items()} for _ in range(ROUNDS)]
    return {name: min(times[name] for times in rounds) for name in programs}


def interrupt_delay(work: Work, after: float = 0.5) -> float:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT)).start()
    started = time.perf_counter()
    try:
        work()
    except KeyboardInterrupt:
        return time.perf_counter() - started - after
    raise RuntimeError("the work ended before Ctrl-C")


def main() -> None:
    t = best_times() | best_cold_times() | variations.best_times()
    numpy_step, step = t["NumPy loop, a step"], t["engine, a step"]
    million, plane_step = t["one run, N = 1,000,000"], t["planar step, N = 400"]
    endless = [0, 0, 1e9, 1e9]
    el.simulate(endless, EPSILON, 1)  # compile first
    delay = max(
        interrupt_delay(partial(el.simulate, endless, EPSILON, 10**13, every=10**13)),
        interrupt_delay(partial(el.gathering_times, endless, 0.49, 2, method="step")),
        interrupt_delay(partial(el.sweep, 10**6, 1e6, EPSILON, 1000)),
        interrupt_delay(
            partial(el.plane.simulate, np.random.default_rng(0).random((999, 2)), 0, 10**7)
        ),
        interrupt_delay(partial(el.paths, endless, EPSILON, 10**13, every=10**13)),
        interrupt_delay(partial(el.theory.span_cdf, 100, 0.46, 1)),
        interrupt_delay(partial(el.theory.gathering_time_law, [0, 0, 1e7, 1e7], EPSILON)),
        interrupt_delay(partial(uncached_span_law, np.arange(1000) / 100, 0.46)),
    )
    gathered = t["gathered step, N = 100,000"] / t["gathered step, N = 10"]
    figures = paper_sweeps("auto") * numpy_step / t["Figures 5-7"]
    memory = float(subprocess.check_output([sys.executable, "-c", MEMORY]))
    first_call = t["first call"] / t["compiling one binomial draw"]
    diagram = t["phase diagram, measure"] / t["phase diagram, by hand"]
    small = t["small diagram, measure"]
    results = [
        ("NumPy loop / engine, a step", numpy_step / step, "≥", 500),
        ("Mesa / engine, a step", t["Mesa, a step"] / step, "", None),
        ("engine step / two uniforms", step / t["two uniforms"], "≤", 1.5),
        ("gathered step, N = 100,000 / N = 10", gathered, "≤", 2),
        ("Figures 5-7, NumPy loop (extrapolated) / `sweep`", figures, "≥", 2000),
        ("one run at N = S0 = 1e6, in NumPy-loop steps", million / numpy_step, "≤", 1e6),
        ("that run / one with N = 1e5", million / t["one run, N = 100,000"], "≤", 15),
        ("that run's memory beyond the imports, MB", memory, "≤", 300),
        ("NumPy loop / `paths`, keeping every 100th row", numpy_step / t["paths, a step"], "≥", 10),
        ("the same, keeping every row", numpy_step / t["paths, a step with its row"], "", None),
        ("law of T, in stepped runs", t["law of T"] / t["engine, a run"], "≤", 2000),
        ("law of T, ten times T0 / T0", t["law of T, ten times T0"] / t["law of T"], "≤", 15),
        ("span's law, in gathered steps", t["span's law"] / t["span_counts, a step"], "≤", 1e8),
        ("SciPy hull loop / planar step", t["SciPy hull loop, a step"] / plane_step, "≥", 20),
        ("planar step, N = 4,000 / N = 400", t["planar step, N = 4,000"] / plane_step, "≤", 13.8),
        ("first call, empty cache / compiling one binomial draw", first_call, "", None),
        ("phase diagram, `measure` / numba by hand", diagram, "≤", 0.7),
        ("small diagram, `measure` / numba by hand", small / t["small diagram, by hand"], "", None),
        (
            "small diagram, Mesa's `batch_run` / `measure`",
            t["small diagram, Mesa"] / small,
            "",
            None,
        ),
        ("longest wait after Ctrl-C, s", delay, "≤", 1),
    ]
    print("| measure | result | target | met |\n|---|---:|---:|---|")
    for name, value, sense, target in results:
        goal = " | "
        if target is not None:
            met = value >= target if sense == "≥" else value <= target
            goal = f"{sense} {target:,.10g} | {'yes' if met else 'NO'}"
        print(f"| {name} | {float(f'{value:.3g}'):,.10g} | {goal} |")
    print("\n| case | seconds |\n|---|---:|")
    for name, seconds in t.items():
        print(f"| {name} | {seconds:.3g} |")


if __name__ == "__main__":
    main()
