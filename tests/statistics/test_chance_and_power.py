import numpy as np
import pytest
from scipy import stats
from sklearn import metrics
from statsmodels.stats.power import TTestPower

from benchmark.statistics.chance import chance_threshold
from benchmark.statistics.power import fewest_subjects, subjects_needed


@pytest.mark.parametrize(
    ("trials", "classes", "majority"), [(20, 2, 0.5), (45, 2, 23 / 45), (288, 4, 0.25), (3, 2, 2 / 3)]
)
def test_accuracy_threshold_is_the_binomial_quantile(trials, classes, majority):
    expected = stats.binom.ppf(0.95, trials, majority) / trials
    assert chance_threshold("accuracy", trials, classes, majority, 0.05, folds=False) == expected


def test_auc_threshold_is_where_the_mann_whitney_test_turns_significant():
    threshold, random = chance_threshold("roc_auc", 60, 2, 2 / 3, 0.05, folds=False), np.random.default_rng(0)
    test = stats.mannwhitneyu(
        random.normal(0.4, 1, (500, 20)),
        random.normal(0, 1, (500, 40)),
        use_continuity=False,
        alternative="greater",
        axis=1,
    )
    np.testing.assert_array_equal(test.statistic / 800 > threshold, test.pvalue < 0.05)


@pytest.mark.parametrize("counts", [(250, 50), (60, 60, 60, 60)])
def test_guessing_exceeds_the_other_thresholds_about_one_time_in_twenty(counts):
    random, truth = np.random.default_rng(0), np.repeat(np.arange(len(counts)), counts)
    shuffled = random.permuted(np.tile(truth, (4000, 1)), axis=1)
    agreement = np.sum((np.array(counts) / len(truth)) ** 2)
    kappa = ((shuffled == truth).mean(axis=1) - agreement) / (1 - agreement)
    tossed = random.integers(len(counts), size=shuffled.shape)
    balanced = np.mean([(tossed[:, truth == label] == label).mean(axis=1) for label in range(len(counts))], axis=0)
    assert kappa[0] == pytest.approx(metrics.cohen_kappa_score(truth, shuffled[0]))
    assert balanced[0] == pytest.approx(metrics.balanced_accuracy_score(truth, tossed[0]))
    for metric, scores in (("kappa", kappa), ("balanced_accuracy", balanced)):
        threshold = chance_threshold(metric, len(truth), len(counts), counts[0] / len(truth), 0.05, folds=False)
        assert np.mean(scores > threshold) == pytest.approx(0.05, abs=0.02)


def test_a_metric_without_a_known_law_has_no_threshold():
    assert chance_threshold("itr", 100, 12, 1 / 12, 0.05) is None


def test_six_subjects_are_the_fewest_whose_agreement_is_no_luck():
    assert fewest_subjects(0.05) == 6
    assert stats.binomtest(6, 6).pvalue < 0.05 < stats.binomtest(5, 5).pvalue


@pytest.mark.parametrize("effect", [0.2, 0.5, 0.7])
def test_subjects_needed_for_one_pair_are_those_of_a_t_test(effect):
    expected = TTestPower().solve_power(effect, alpha=0.05, power=0.89)
    assert subjects_needed(effect, 1 / np.sqrt(10), 9, 10, 2, 0.05) == np.ceil(expected)


@pytest.mark.parametrize("margin", [1e-3, 5])
def test_no_advice_is_given_if_it_would_be_absurd_or_is_met_already(margin):
    assert subjects_needed(margin, 0.3, 9, 10, 2, 0.05) is None
