import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmark.statistics.convergence import regression, stars, welch


def sample(mean, deviation, count):
    values = stats.zscore(np.arange(count), ddof=1)
    return mean + deviation * values


@given(st.integers(2, 20), st.integers(2, 20), st.integers(0, 1000))
def test_welch_equals_scipys(first, second, seed):
    random = np.random.default_rng(seed)
    a, b = random.normal(0, 1, first), random.normal(1, 3, second)
    theirs = stats.ttest_ind(a, b, equal_var=False)
    assert welch(a, b) == pytest.approx((a.mean() - b.mean(), theirs.statistic, theirs.df, theirs.pvalue))


@pytest.mark.parametrize(("mean", "deviation", "marks"), [(27.4, 9.58, "**"), (17.0, 12.0, "****"), (31.4, 5.37, "**")])
def test_the_papers_means_and_deviations_give_its_stars(mean, deviation, marks):
    assert stars(welch(sample(mean, deviation, 17), sample(36.1, 4.27, 17))[-1]) == marks


def test_no_test_and_no_line_without_spread():
    assert welch([1], [2, 3]) is welch([0.1] * 3, [0.7] * 3) is regression([40, 40, 40], [1, 2, 3]) is None
    assert regression([1, 2, 3], [1, 3, 2]) == pytest.approx((0.5, 1, 0.25))
