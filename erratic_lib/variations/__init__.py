"""Run and measure a rule of your own. This module needs an import of its own.

A **rule** is a plain function of ``x, epsilon, t, rng``, which changes ``x`` and returns nothing.

- ``x`` holds the opinions, sorted afresh before each step, so an index is a rank. Of several
  tied agents, the one who comes first in ``start`` ranks lowest. Whatever the rule leaves in
  ``x[i]`` is the new opinion of the person who had that rank.
- ``t`` counts the steps from 0, and ``rng`` is the run's own NumPy generator.
- An argument named ``who`` gets the people by rank: ``who[0]`` is the left extremist's place in
  ``start``.
- Further arguments are **parameters**, whose defaults a call can override. Each run has its own
  copy, so an array such as ``np.zeros(1)`` serves as a trait or a memory.
  If the rule takes ``who``, a pandas Series or
  DataFrame about the people is lined up with ``start`` by label, and indexed by ``who``.

**A rule means what Python says it means,** with its constants and helpers as they are at the call.
Numba compiles it only for speed, and ``@njit`` is not needed. Single compiled steps are compared
with Python's on the same coins: the first 16, 32 more from all through the runs, and the first few
to take any branch of the code. If one differs by more than rounding, or numba cannot compile the
rule, everything runs in plain Python, some fifty times slower, and one line says why. A difference
that shows only at rare steps of a common branch can escape this, as when ``rng.normal`` once gets
a negative scale, which only Python refuses. To have Python take every step, pass
``compiled=False``.

A rule is refused if its runs would depend on each other: if it changes anything outside itself, or
draws from ``np.random``. So is one that binds ``x`` anew, which would move nobody.

**Limits.** From 3 to 1,000,000 agents, up to 1e10 steps in a run and 1,000,000 runs in a call.
Opinions are floats. They must start within ±2e9, and stay within ±1e15. Ctrl-C stops a call, though
an endless loop inside a compiled rule keeps a core busy until Python ends.

Examples
--------
>>> from erratic_lib.variations import measure
>>> def wings(x, epsilon, t, rng, right=0.3):
...     x[0] += -1 if rng.random() < epsilon else 1
...     x[-1] += 1 if rng.random() < right else -1
>>> table = measure(wings, epsilon=0.1, grid={"right": [0.3, 0.7]})
>>> table[["right", "drift", "settled"]].round(2)
   right  drift  settled
0    0.3   0.02     True
1    0.7   0.06    False
"""

from ._calls import measure, paper_rule, run_rule, try_rule

__all__ = ["measure", "paper_rule", "run_rule", "try_rule"]
