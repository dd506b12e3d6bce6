"""Every data point that the paper plots.

The numbers are Dmitry Rabinovich's and Alfred M. Bruckstein's, from the figure sources of
arXiv:1809.06049.
"""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["gathering_times", "span_cdf", "span_percentages", "trajectories"]


def _table(name: str) -> "pd.DataFrame":
    import pandas as pd  # slow to import, and only needed here

    return pd.read_csv(Path(__file__).parent / "data" / name)


def gathering_times() -> "pd.DataFrame":
    """Figures 5-7: ``figure, n, s0, epsilon, mean_of_100_runs, plotted_bound, plotted_ratio``.

    ``plotted_bound`` is NaN where the curve leaves the paper's axes.

    Examples
    --------
    >>> len(el.published.gathering_times())
    89
    """
    return _table("gathering_times.csv")


def span_percentages() -> "pd.DataFrame":
    """Figure 8a: ``n, d, percent``."""
    return _table("span_figure_8a.csv")


def span_cdf() -> "pd.DataFrame":
    """Figure 8b: ``series, d, probability``.

    ``series`` is text: a number of agents, ``"theorem_5_bound"`` or ``"crude_bound"``.
    """
    return _table("span_figure_8b.csv")


def trajectories() -> "pd.DataFrame":
    """Figure 10: ``n, step, left, core_mean, right``.

    ``core_mean`` is carried forward where the paper's step plot omits repeated values.
    """
    return _table("trajectories_figure_10.csv")
