"""Formulas for the model on the line: the paper's bounds, and our exact results."""

from ._bounds import (
    fractional_gap,
    gathering_bound,
    halving_bound,
    markov_span_bound,
    mean_span_bound,
    span_cdf_bound,
    sweep_time,
)
from ._gathering_time import GatheringTime, deterministic_gathering_time, expected_gathering_time
from ._span import mean_span, span_cdf
from ._span_law import span_law
from ._time_law import gathering_time_law
from ._wings import TwoWings, two_wings

__all__ = [
    "GatheringTime",
    "TwoWings",
    "deterministic_gathering_time",
    "expected_gathering_time",
    "fractional_gap",
    "gathering_bound",
    "gathering_time_law",
    "halving_bound",
    "markov_span_bound",
    "mean_span",
    "mean_span_bound",
    "span_cdf",
    "span_cdf_bound",
    "span_law",
    "sweep_time",
    "two_wings",
]
