import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import entropy

from benchmark.errors import InputError
from benchmark.evaluations.itr import information_transfer_rate
from benchmark.evaluations.metrics import Predictions, score


@pytest.mark.parametrize(("accuracy", "rate"), [(1, 107.549), (0.9, 83.101), (1 / 12, 0), (0.05, 0), (0, 0)])
def test_twelve_classes_in_two_seconds(accuracy, rate):
    assert information_transfer_rate(accuracy, 12, 2) == pytest.approx(rate, abs=5e-4)


@given(st.floats(0.5, 1), st.integers(2, 40))
def test_one_selection_a_minute_carries_the_mutual_information_of_a_symmetric_channel(accuracy, n_classes):
    answers = [accuracy] + [(1 - accuracy) / (n_classes - 1)] * (n_classes - 1)
    bits = np.log2(n_classes) - entropy(answers, base=2)
    assert information_transfer_rate(accuracy, n_classes, 60) == pytest.approx(bits, abs=1e-12)


@pytest.mark.parametrize("arguments", [(90, 12, 1), (float("nan"), 12, 1), (0.9, 1, 1), (0.9, 12, 0)])
def test_impossible_input_is_refused(arguments):
    with pytest.raises(InputError):
        information_transfer_rate(*arguments)


@given(st.integers(2, 5), st.integers(0, 10**6))
def test_unequal_classes_get_the_mutual_information_and_a_constant_answer_nothing(n_classes, seed):
    random = np.random.default_rng(seed)
    truth = np.repeat(np.arange(n_classes), [100] + [20] * (n_classes - 1))
    answers = np.where(random.random(len(truth)) < 0.7, truth, random.integers(n_classes, size=len(truth)))
    joint = np.bincount(truth * n_classes + answers)
    bits = entropy(np.bincount(truth), base=2) + entropy(np.bincount(answers), base=2) - entropy(joint, base=2)
    assert score("itr", truth, Predictions(answers), n_classes, 2) == pytest.approx(30 * bits)
    assert score("itr", truth, Predictions(0 * truth), n_classes, 2) == 0


def test_a_balanced_design_keeps_the_usual_formula_if_it_loses_a_trial():
    truth = np.repeat([0, 1], [20, 19])
    assert score("itr", truth, Predictions(truth), 2, 2) == 30
    assert score("itr", truth, Predictions(0 * truth), 2, 2) == 0


@pytest.mark.parametrize("n_classes", [12, 40])
@pytest.mark.parametrize("lost", [2, 6])
@pytest.mark.parametrize("right", [0, 0.3, 0.8])
def test_many_classes_keep_their_rate_if_one_loses_trials(n_classes, lost, right):
    random, truth = np.random.default_rng(0), np.repeat(np.arange(n_classes), 6)[lost:]
    drawn = np.where(random.random((30, len(truth))) < right, truth, random.integers(n_classes, size=(30, len(truth))))
    rates = [score("itr", truth, Predictions(answers), n_classes, 60) for answers in drawn]
    assert np.mean(rates) == pytest.approx(information_transfer_rate(np.mean(drawn == truth), n_classes, 60), abs=0.1)


def test_few_perfect_answers_carry_the_entropy_of_their_classes():
    truth = np.repeat(np.arange(4), [20, 4, 3, 3])
    assert score("itr", truth, Predictions(truth), 4, 60) == pytest.approx(entropy([20, 4, 3, 3], base=2))
