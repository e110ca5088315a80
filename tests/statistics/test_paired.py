import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

from benchmark.statistics.analysis import analyse
from benchmark.statistics.friedman import friedman
from benchmark.statistics.intervals import mean_interval
from benchmark.statistics.multiplicity import holm
from benchmark.statistics.paired import meta_analysis, paired_test, sign_flip_test, wilcoxon_test
from tests.score_samples import simulated_scores


def test_holm_equals_statsmodels():
    p_values = [0.04, 0.001, 0.3, 0.012, 0.012, 0.9, 0.011]
    assert holm(p_values) == pytest.approx(multipletests(p_values, method="holm")[1])
    assert holm([None, *p_values]) == [None, *holm(p_values)]


@given(st.lists(st.integers(-4, 4), min_size=2, max_size=9))
def test_sign_flips_equal_scipys_exact_permutation_test_also_with_ties(steps):
    def expected(side):
        p = stats.permutation_test((steps,), np.sum, permutation_type="samples", alternative=side).pvalue
        return min(p, 1 - 2.0 ** -len(steps))

    assert sign_flip_test(np.array(steps) / 10) == pytest.approx((expected("greater"), expected("less")))


def test_sign_flips_stay_exact_with_nineteen_subjects():
    greater, _ = sign_flip_test(np.array([0.1] * 14 + [-0.1] * 5))
    assert greater == pytest.approx(stats.binomtest(14, 19, alternative="greater").pvalue)


@pytest.mark.parametrize("size", [20, 50, 51, 109])
@pytest.mark.parametrize("decimals", [1, 9])
def test_wilcoxon_equals_scipy(size, decimals):
    differences = np.random.default_rng(size).normal(0.3, 1, size).round(decimals)
    assert 2 * min(wilcoxon_test(differences)) == pytest.approx(stats.wilcoxon(differences).pvalue, rel=1e-10)
    assert wilcoxon_test(-differences) == wilcoxon_test(differences)[::-1]


def test_wilcoxon_follows_the_ranks_where_one_outlier_turns_the_mean():
    greater, less = wilcoxon_test(np.array([*np.linspace(0.001, 0.01, 24), -0.5]))
    assert greater < 0.001 < less


def test_paired_tests_and_meta_analysis_equal_moabb():
    from moabb.analysis.meta_analysis import compute_dataset_statistics, find_significant_differences

    scores = simulated_scores((5, 9, 25), step=0.02, sessions=2)
    theirs = compute_dataset_statistics(scores[["dataset", "subject", "session", "pipeline", "score"]])
    p_values, effects = find_significant_differences(theirs)
    theirs = theirs.set_index(["dataset", "pipe1", "pipe2"])
    for pair in analyse(scores)[0]["pairs"]:
        a, b, meta = pair["a"], pair["b"], pair["meta_analysis"]
        for name, test in pair["datasets"].items():
            expected = (*theirs.loc[name, a, b][["p", "smd"]], theirs.loc[name, b, a]["p"])
            assert (test["p_greater"], test["smd"], test["p_less"]) == pytest.approx(expected, rel=1e-8)
        expected = (p_values.loc[a, b], p_values.loc[b, a], effects.loc[a, b])
        assert (meta["p_greater"], meta["p_less"], meta["smd"]) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("effect", [0, 0.8])
def test_intervals_of_the_standardised_difference_cover_the_truth(effect):
    random, sizes, covered = np.random.default_rng(0), (4, 9, 10), []
    for _ in range(1000):
        tests = [paired_test(random.normal(effect, 1, size), 0.05) for size in sizes]
        intervals = [test["smd_ci"] for test in (*tests, meta_analysis(tests, sizes, 0.05))]
        covered.append([low < effect < high for low, high in intervals])
    assert np.mean(covered, axis=0).min() > 0.93


def test_intervals_of_means_equal_scipys():
    random = np.random.default_rng(0)
    first, second = random.normal(1, 1, 5), random.normal(0, 3, 12)
    assert mean_interval([first], 0.05)["ci"] == pytest.approx(stats.ttest_1samp(first, 0).confidence_interval())
    welch = stats.ttest_ind(first, -second, equal_var=False).confidence_interval(0.9)
    assert mean_interval([first, second], 0.1)["ci"] == pytest.approx(np.array(welch) / 2)


@pytest.mark.parametrize("decimals", [1, 9])
def test_friedman_equals_scipy(decimals):
    scores = (np.random.default_rng(0).random((8, 5)) + np.linspace(0, 0.5, 5)).round(decimals)
    result, expected = friedman(scores, 0.05), stats.friedmanchisquare(*scores.T)
    assert (result["statistic"], result["p"]) == pytest.approx((expected.statistic, expected.pvalue))
    assert result["mean_ranks"] == pytest.approx(stats.rankdata(-scores, axis=1).mean(axis=0))
    assert result["critical_difference"] == pytest.approx(2.728 * np.sqrt(5 * 6 / (6 * 8)), abs=1e-3)
    f_statistic = 7 * expected.statistic / (8 * 4 - expected.statistic)
    assert result["iman_davenport"]["p"] == pytest.approx(stats.f.sf(f_statistic, 4, 28))
