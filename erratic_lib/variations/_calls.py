"""The public functions. Each reads its arguments, has the runs made, and wraps the result."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numba.extending import register_jitable
from numpy.typing import ArrayLike

from .._support import _inputs, _work
from .._support._inputs import Floats, Seed
from ._run import Run
from ._statistics import MEASURES, STRETCHES, Notes, SecondHalves, notes_of
from ._stepping import Job, finish_all, steps_to_check
from ._study import MOST_RUNS, MOST_STEPS, Settings, Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RuleFunction: TypeAlias = Callable[..., None]
Start: TypeAlias = ArrayLike | Callable[..., ArrayLike] | None

# No parameter may have the name of an argument of these calls, or of a column of their tables.
_RESERVED = [
    *(
        "rule",
        "start",
        "steps",
        "runs",
        "seed",
        "grid",
        "executor",
        "each_run",
        "every",
        "compiled",
    ),
    *(name + ending for name in MEASURES for ending in ("", "_error")),
    *("never_gathered", "settled", "run", "run_seed"),
]
_DRAWN_STRETCHES, _DRAWN_STEPS = 8 * STRETCHES, 100


def paper_rule(x: Floats, epsilon: float, t: int, rng: np.random.Generator) -> None:
    """The paper's rule: each extremist jumps 1, outward with probability ``epsilon``.

    Your own rule can call it, and then do more.
    """
    x[0] += -1 if rng.random() < epsilon else 1
    x[-1] += 1 if rng.random() < epsilon else -1


register_jitable(paper_rule)  # it stays plain Python, and compiled code can call it too


def measure(
    rule: RuleFunction,
    *,
    start: Start = None,
    epsilon: float | None = None,
    steps: int = 100_000,
    runs: int = 32,
    seed: Seed = 0,
    grid: Mapping[str, Sequence[Any] | np.ndarray] | None = None,
    executor: Executor | None = None,
    each_run: bool = False,
    compiled: bool = True,
    **parameters: Any,
) -> pd.DataFrame:
    """Measure a rule over independent runs, at every point of a grid.

    Parameters
    ----------
    rule
        A function of ``x, epsilon, t, rng``, as described above.
    start
        The opinions; by default twenty, evenly spread from 0 to 10. Or a function that draws them
        for each run, such as `uniform_society`. It gets the run's generator as ``rng``, and its
        other arguments are parameters, so a grid can vary the number of agents. It can fill an
        array parameter that the rule has too, to draw traits for each run.
    epsilon
        Any probability; by default 0.2, unless the rule has a default of its own.
    steps, runs
        The length of each run, at least 16, and the number of runs at each point, at least 2.
    seed
        A seed, or anything else that ``numpy.random.default_rng`` takes. Each run of each point
        has its own coins.
    grid
        A list of values for ``epsilon``, or for any parameters. Every combination is measured.
    executor
        Any ``concurrent.futures.Executor``, as in `sweep`. The default uses this machine's
        cores; the table is the same bit for bit.
    each_run
        Whether to give a row for each run, in place of their means. Pass its ``run_seed`` to
        `run_rule` as the ``seed``, with the same settings, to see that very run.
    compiled
        Whether numba may speed the rule up.
    **parameters
        Values for the further arguments of ``rule`` and ``start``.

    Returns
    -------
    pandas.DataFrame
        A row for each point. The first columns are its settings. Then, each with its standard
        error in a column such as ``span_error``, come four means over the second half of the runs:

        - ``drift``, the centroid's change in a step;
        - ``span``, the distance between the extremists;
        - ``gathered``, the share of steps at which the core spans at most 1;
        - ``diffusion``, the variance between runs of the centroid's move in a sixteenth of the
          steps, per step.

        ``time`` is the mean step at which the core first gathered, and ``place`` the mean centroid
        then. ``never_gathered`` counts the runs that never did. If there are any, those two means
        are unknown, and so NaN; take more steps.

        ``settled`` says whether the four means look like long-run values. It is False if the span
        differs too much between the runs' last two quarters (a split R-hat of 1.2 or more), or if
        the runs agree, by five errors, that a mean or the core's width changes from one quarter to
        the next. True is no proof: no run sees what is rarer or slower than it, and the diffusion
        is noisy enough to hide a trend. To be surer, double ``steps``.
    """
    study = Study(rule, start, epsilon, parameters, grid, _RESERVED)
    each_run = _inputs.flag("each_run", each_run)
    batch = _Batch(study, steps, runs, seed)
    return batch.table(batch.notes(compiled, executor), each_run)


def try_rule(
    rule: RuleFunction,
    *,
    start: Start = None,
    epsilon: float | None = None,
    steps: int = 100_000,
    runs: int = 32,
    seed: Seed = 0,
    compiled: bool = True,
    **parameters: Any,
) -> tuple["Figure", pd.DataFrame]:
    """Show a rule beside the paper's, as a table and a picture, and return both.

    The arguments and the table's columns are as in `measure`. Its rows are "your rule" and
    "the paper's". The picture draws every run, so that a rare event or a heavy tail can be seen.
    """
    import matplotlib.pyplot as plt

    from . import _picture

    yours = Study(rule, start, epsilon, parameters, None, _RESERVED)
    batches = [_Batch(study, steps, runs, seed) for study in (yours, yours.under(paper_rule))]
    notes = [batches[0].notes(compiled, drawn=True), batches[1].notes(True, drawn=True)]
    table = pd.concat([batch.table(each) for batch, each in zip(batches, notes, strict=True)])
    table.index = pd.Index(["your rule", "the paper's"])

    steps, rng = batches[0].steps, np.random.default_rng(batches[0].seeds[0][0])
    opening = _paths(yours, rng, min(steps, _DRAWN_STEPS), every=1, use_numba=False)
    spans = [SecondHalves(each[0], steps).each_run()["span"] for each in notes]
    _picture.show_table(table)
    figure = _picture.draw(table, [each[0] for each in notes], spans, np.sort(opening))
    plt.show()
    return figure, table


def run_rule(
    rule: RuleFunction,
    *,
    start: Start = None,
    epsilon: float | None = None,
    steps: int = 1000,
    every: int = 1,
    seed: Seed = 0,
    compiled: bool = True,
    **parameters: Any,
) -> pd.DataFrame:
    """Run a rule once, and follow every agent.

    The rule's ``rng`` is ``numpy.random.default_rng(seed)``. The other arguments are as in
    `measure`.

    Returns
    -------
    pandas.DataFrame
        A row for each of the steps 0, ``every``, ``2 * every``, ..., and a column for each agent,
        under the labels of ``start`` if it has any.

    Examples
    --------
    >>> import pandas as pd
    >>> from erratic_lib.variations import paper_rule, run_rule
    >>> survey = pd.Series({"Ana": 6, "Bo": 0, "Cy": 2.5})
    >>> run_rule(paper_rule, start=survey, epsilon=0, steps=2).to_dict("list")
    {'Ana': [6.0, 5.0, 4.0], 'Bo': [0.0, 1.0, 2.0], 'Cy': [2.5, 2.5, 2.5]}
    """
    study = Study(rule, start, epsilon, parameters, None, _RESERVED)
    steps, every = _inputs.count("steps", steps, 0, MOST_STEPS), _inputs.count("every", every, 1)
    study.check(follows_people=True)
    rng = _inputs.generator(seed, "seed")
    rows = _paths(study, rng, steps, every, _inputs.flag("compiled", compiled))
    index = pd.RangeIndex(0, steps + 1, every, name="step")
    return pd.DataFrame(rows, index, study.labels(), copy=False)


def _paths(
    study: Study, rng: np.random.Generator, steps: int, every: int, use_numba: bool
) -> Floats:
    start, settings = study.begin(study.points[0], rng)
    size = start.nbytes * (steps // every + 1)
    _inputs.fits_in_memory(f"steps={steps} with every={every}", size, "use a larger every")
    run = Run(start, settings, rng, steps, every=every)
    originals = study.originals(study.points[0])
    job = Job(study.rule, originals, run, steps_to_check(0, 1, steps), True, lambda done: done)
    (finished,) = finish_all(lambda: iter([job]), steps, use_numba, None)
    rng.bit_generator.state = finished.rng.bit_generator.state  # a caller's generator moves on
    return finished.rows


class _Batch:
    """So many runs at each point of a study."""

    def __init__(self, study: Study, steps: Any, runs: Any, seed: Seed) -> None:
        self.steps = _inputs.count("steps", steps, STRETCHES, MOST_STEPS)
        self._runs = _inputs.count("runs", runs, 2, MOST_RUNS)
        self._study, self._seed, self.seeds = study, seed, study.seeds(seed, self._runs)
        self.follows_people = "who" in study.rule.arguments
        study.check(follows_people=self.follows_people)

    def notes(
        self, use_numba: bool, executor: Executor | None = None, *, drawn: bool = False
    ) -> list[list[Notes]]:
        """Make the runs, and give each point's notes. Those to be drawn keep more detail."""
        _work.check_executor(executor)
        study, steps, runs = self._study, self.steps, self._runs
        stretches = min(_DRAWN_STRETCHES, steps - steps % STRETCHES)
        finish = partial(notes_of, stretches=stretches if drawn else STRETCHES)

        def jobs() -> Iterator[Job]:
            for point, seeds in zip(study.points, self.seeds, strict=True):
                for number, seed in enumerate(seeds):
                    rng = np.random.default_rng(seed)
                    start, settings = study.begin(point, rng)
                    run = Run(
                        start, settings, rng, steps, stretches, follows_people=self.follows_people
                    )
                    checks, is_first = steps_to_check(number, runs, steps), number == 0
                    yield Job(study.rule, study.originals(point), run, checks, is_first, finish)

        total = steps * runs * len(study.points)
        notes = finish_all(jobs, total, _inputs.flag("compiled", use_numba), executor)
        return [notes[first : first + runs] for first in range(0, len(notes), runs)]

    def table(self, notes: list[list[Notes]], each_run: bool = False) -> pd.DataFrame:
        rows = []
        for point, seeds, of_point in zip(self._study.points, self.seeds, notes, strict=True):
            halves = SecondHalves(of_point, self.steps)
            if not each_run:
                rows.append(self._settings(point, of_point) | halves.summary())
                continue
            values, settled = halves.each_run(), halves.is_settled()
            for run, seed in enumerate(seeds):
                row = self._settings(point, [of_point[run]]) | {"run": run, "run_seed": seed}
                rows.append(
                    row | {name: values[name][run] for name in MEASURES} | {"settled": settled}
                )
        return pd.DataFrame(rows)

    def _settings(self, point: Settings, notes: list[Notes]) -> Settings:
        """A row's first columns. An array or a function is there only if the grid varies it."""
        row = {
            name: value
            for name, value in point.items()
            if np.isscalar(value) or name in self._study.varied
        }
        agents = [each.agents for each in notes]
        row.setdefault("agents", agents[0] if len(set(agents)) == 1 else np.mean(agents))
        row |= {"steps": self.steps, "runs": self._runs}
        return row | ({"seed": self._seed} if np.isscalar(self._seed) else {})
