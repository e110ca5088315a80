"""Every estimator gives the same answers whatever the labels are called."""

import numpy as np
import pytest
from sklearn import config_context
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GroupKFold, cross_validate
from sklearn.pipeline import make_pipeline

from benchmark.errors import InputError
from benchmark.methods import deep, imagery, ssvep

HERTZ, SFREQ = [9.25, 14.75, 11.0], 128
CODES = np.arange(24) % 3
WAVES = np.sin(2 * np.pi * np.array(HERTZ)[:, None] * np.arange(128) / SFREQ)
TRIALS = WAVES[CODES, None] + np.random.default_rng(0).standard_normal((24, 3, 128))
NAMES = [np.array([2, 10, 11]), np.array([-1, 0, 1]), np.array(["a", "b", "c"]), np.array(["a", "b", "c"], object)]
QUICK = {"epochs": 1, "random_state": 0}
MODELS = [
    *(kind(HERTZ, SFREQ) for kind in (ssvep.CCA, ssvep.FBCCA, ssvep.CombinedCCA, ssvep.TDCA)),
    *(ssvep.ITCCA(), ssvep.TRCA(), ssvep.LDA(), ssvep.MLR(), ssvep.SMFA(random_state=0)),
    make_pipeline(imagery.LogVariance(), imagery.SelectByMutualInformation(2, 0), LinearDiscriminantAnalysis()),
    deep.EEGNet(**QUICK),
    deep.PretextTraining(deep.LinearProbe(**QUICK), "none", 0.3, random_state=0),
]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)
def test_the_type_of_the_labels_changes_nothing(model):
    expected = clone(model).fit(TRIALS, CODES)
    for names in NAMES:
        own = clone(model).set_params(**{"classes": names.tolist()} if "classes" in model.get_params() else {})
        own.fit(TRIALS, names[CODES])
        assert own.predict(TRIALS).tolist() == names[expected.predict(TRIALS)].tolist()
        assert own.decision_function(TRIALS) == pytest.approx(expected.decision_function(TRIALS))


@pytest.mark.parametrize(
    ("frequencies", "classes", "labels", "expected"),
    [
        (HERTZ, [1, 2, 3], [1, 2], HERTZ[:2]),  # a training set without the last class
        (HERTZ, ["a", "b", "c"], ["a", "c"], HERTZ[::2]),
        (HERTZ, ["1", "2", "3"], [1, 2], HERTZ[1:]),  # named classes, given as 0, 1, 2
        (HERTZ, ["7", "8", "9"], [8, 9], HERTZ[1:]),
        (dict(enumerate(HERTZ)), ["a", "b", "c"], ["b", "c"], HERTZ[1:]),
        ({13: 13.1, 17: 17.1}, None, ["13", "17"], [13.1, 17.1]),
        ([13, 17], None, ["left", "right"], [13, 17]),
        ([13, 17], [False, True], [False, True], [13, 17]),
        (None, None, ["13 Hz", "9,25"], [13, 9.25]),
    ],
)
def test_each_class_gets_its_own_frequency(frequencies, classes, labels, expected):
    model = ssvep.CCA(frequencies, SFREQ, classes=classes).fit(TRIALS, labels * 12)
    assert model.frequencies_.tolist() == expected


def test_a_list_in_the_order_of_the_numbers_is_not_taken_for_that_of_the_names():
    with pytest.raises(InputError, match="follows the sorted labels"):
        ssvep.CCA([9.25, 14.75], SFREQ).fit(TRIALS, ["9.25", "14.75"] * 12)


def test_a_network_gets_its_groups_through_scikit_learns_routing():
    groups, model = np.arange(24) // 3, deep.LinearProbe(**QUICK)
    with config_context(enable_metadata_routing=True):
        done = cross_validate(model, TRIALS, CODES, cv=GroupKFold(2), params={"groups": groups}, return_estimator=True)
    train, _ = next(GroupKFold(2).split(TRIALS, CODES, groups))
    alone = clone(model).fit(TRIALS[train], CODES[train], groups=groups[train])
    assert done["estimator"][0].decision_function(TRIALS) == pytest.approx(alone.decision_function(TRIALS))
