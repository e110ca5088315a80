from dataclasses import replace

import numpy as np
import pytest

from benchmark.evaluations.load import load_evaluation
from tests.helpers import make_origins


def chronological(origins):
    return load_evaluation("chronological").splits(origins, 0)


@pytest.mark.parametrize("labels", [np.arange(60) // 30, np.arange(16) // 8, np.arange(36) // 3], ids=len)
def test_trials_that_a_loader_joined_class_by_class_are_declined(labels):
    splits, (reason,) = chronological(make_origins(labels))
    assert not splits
    assert "class by class" in reason


def test_blocks_of_labels_are_declined_only_without_times():
    timed = make_origins(np.arange(80) // 10 % 2)
    assert len(chronological(timed)[0]) == 5
    assert not chronological(replace(timed, start=np.full(80, np.nan)))[0]


def test_cut_trials_in_a_mixed_order_are_taken_as_stored():
    origins = replace(make_origins(np.arange(20) % 2), start=np.full(20, np.nan))
    assert chronological(origins)[0][0].test.tolist() == [0, 1, 2, 3]


def test_epochs_that_were_sorted_by_class_are_put_back_by_their_samples():
    when = np.argsort(np.arange(20) % 2, kind="stable")
    origins = replace(make_origins(when % 2), start=np.full(20, np.nan), sample=100 * when)
    assert when[chronological(origins)[0][0].test].tolist() == [0, 1, 2, 3]


def test_a_file_for_each_class_is_declined():
    labels = np.arange(60) // 30
    splits, (reason,) = chronological(make_origins(labels, run=np.array(["left", "right"])[labels]))
    assert not splits
    assert "class by class" in reason
