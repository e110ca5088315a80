"""`check` knows the kind of each object that `run` takes."""

import pytest
from moabb.datasets.fake import FakeDataset
from moabb.evaluations import CrossSessionEvaluation
from moabb.paradigms import LeftRightImagery
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import benchmark
from benchmark.errors import Unsuitable


class Choosy(LinearDiscriminantAnalysis):
    def fit(self, X, y):
        raise Unsuitable("it needs other subjects.")


@pytest.mark.filterwarnings("ignore")
def test_keys_and_moabbs_evaluations(tmp_path):
    datasets = [FakeDataset(["left_hand", "right_hand"], paradigm="imagery")]
    theirs = CrossSessionEvaluation(paradigm=LeftRightImagery(), datasets=datasets, hdf5_path=str(tmp_path))
    found = benchmark.check({"type": "imagery"}, {"extends": "within-session", "folds": 3}, theirs)
    assert [text.split()[1] for text in found.text] == ["paradigm", "evaluation", "evaluation"]


def test_a_pipeline_that_declines_is_valid():
    (text,) = benchmark.check({"Mine": Choosy()}).text
    assert "was not fitted" in text
    assert "it needs other subjects" in text
