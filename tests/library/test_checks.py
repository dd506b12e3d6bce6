import numpy as np
import pandas as pd
import pytest
from scipy import stats

from erratic_lib import checks


def test_limits_follow_from_the_false_alarm_rate():
    assert checks.z_limit() == pytest.approx(3.8906, abs=1e-4)
    assert checks.z_limit() < checks.z_limit(10) < checks.z_limit(10, batches=20)


def test_agreement_needs_every_estimate():
    assert checks.agrees([0, 3.9], 1, 0)
    assert not checks.agrees([0, -4.2], 1, 0)


@pytest.mark.parametrize("estimate", [np.nan, []])
def test_nothing_to_compare_is_an_error_and_not_a_rejection(estimate):
    with pytest.raises(ValueError, match="finite and not empty"):
        checks.agrees(estimate, 1, 0)
    with pytest.raises(ValueError, match="finite and not empty"):
        checks.is_standard_normal(estimate)


def test_tests_that_share_a_verdict_share_its_false_alarm_rate():
    z = checks.z_limit(8)
    assert checks.agrees(z - 0.01, 1, 0, among=8)
    assert not checks.agrees(z + 0.01, 1, 0, among=8)
    assert checks.agrees([z - 0.01, 0], 1, 0, among=4)
    shifted = stats.norm.ppf((np.arange(400) + 0.5) / 400) + 4.3 / 20
    assert not checks.is_standard_normal(shifted)
    assert checks.is_standard_normal(shifted, among=8)
    coins = np.repeat([0, 1], [5205, 4795])  # z = 4.1
    assert not checks.fits_distribution(coins, [0.5, 0.5])
    assert checks.fits_distribution(coins, [0.5, 0.5], among=8)
    with pytest.raises(ValueError, match="among must be a whole"):
        checks.agrees(0, 1, 0, among=0)


def test_a_positive_gap_must_stand_out_everywhere():
    assert checks.is_positive([5, 9], 1)
    assert not checks.is_positive([3, 9], 1)
    assert not checks.is_positive(-9, 1)


def test_without_an_error_only_equality_agrees():
    assert checks.agrees([1, 2], [0, 1], 1)
    assert not checks.agrees([1 + 1e-12, 2], [0, 1], 1)
    assert not checks.is_positive(0, 0)


def test_standard_normal_rejects_a_wrong_mean_spread_or_shape():
    z = np.random.default_rng(0).normal(size=400)
    assert checks.is_standard_normal(z)
    for wrong in (z + 0.3, z * 1.25, z * 0.75, np.sign(z)):
        assert not checks.is_standard_normal(wrong)


def test_distribution_fit_sees_the_bins_the_tail_and_the_impossible():
    sample = np.random.default_rng(0).geometric(0.5, 10_000)
    law = np.array([0, 1 / 2, 1 / 4, 1 / 8])
    assert checks.fits_distribution(sample, law)
    assert not checks.fits_distribution(sample, law * 1.05)
    assert not checks.fits_distribution(np.append(sample, 0), law)
    with pytest.raises(ValueError, match="too small"):
        checks.fits_distribution(sample[:5], law)


@pytest.mark.parametrize(
    ("options", "culprit"),
    [
        *(({"batches": batches}, "batches") for batches in (1, 0, -3, np.nan)),
        *(({"among": among}, "among") for among in (np.nan, np.inf)),
    ],
    ids=str,
)
def test_a_limit_that_would_be_no_number_is_an_error_and_not_a_pass(options, culprit):
    with pytest.raises(ValueError, match=f"{culprit} must"):
        checks.agrees(100, 0.001, 1, **options)
    with pytest.raises(ValueError, match=f"{culprit} must"):
        checks.is_positive(100, 0.001, **options)


def test_two_batches_are_enough_to_decide():
    assert checks.agrees(1.5, 1, 1, batches=2)
    assert not checks.agrees(100, 0.001, 1, batches=2)


@pytest.mark.parametrize("comparisons", [0, -1, np.nan, np.inf])
def test_a_limit_needs_a_count_of_comparisons(comparisons):
    with pytest.raises(ValueError, match="comparisons must"):
        checks.z_limit(comparisons)


def test_no_sample_fits_a_law_that_holds_nan():
    with pytest.raises(ValueError, match="NaN"):
        checks.fits_distribution(np.repeat([0, 1, 2], 100), [0.3, 0.3, np.nan])


@pytest.mark.parametrize("samples", [[1, np.nan], [1, np.inf], np.ma.masked_equal([1, 2, 99], 99)])
def test_a_mean_of_missing_values_is_refused(samples):
    with pytest.raises(ValueError, match="samples must be finite"):
        checks.mean_and_error(samples)


@pytest.mark.parametrize("as_a_row", [False, True])
def test_labelled_estimates_meet_their_own_errors(as_a_row):
    def labelled(**values):
        return pd.DataFrame([values]) if as_a_row else pd.Series(values)

    estimate, error = labelled(a=1, b=5), labelled(b=10, a=0.001)
    assert checks.agrees(estimate, error, labelled(b=0, a=1))
    assert checks.is_positive(estimate, labelled(b=1, a=0.001))
    with pytest.raises(ValueError, match="every label once"):
        checks.agrees(estimate, error, labelled(a=1, c=0))
