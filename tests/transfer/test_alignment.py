import numpy as np
import pytest
from pyriemann import transfer
from pyriemann.classification import MDM
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy.linalg import fractional_matrix_power
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import accuracy_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import benchmark
from benchmark.methods.transfer import EuclideanAlignment
from tests.context.recordings import MOTOR, run, said
from tests.transfer.shifted import shifted_subjects


def test_euclidean_alignment_is_the_inverse_root_of_the_mean_covariance():
    X, _, subjects = shifted_subjects(2, 12)
    step = EuclideanAlignment("1")
    aligned = step.fit_transform(X, [f"{subject}/class" for subject in subjects])
    root = fractional_matrix_power(np.mean([trial @ trial.T for trial in X[12:]], axis=0) / X.shape[2], -0.5)
    np.testing.assert_allclose(aligned[12:], root @ X[12:], atol=1e-10)
    np.testing.assert_allclose(step.transform(X[:3]), root @ X[:3], atol=1e-10)


def test_alignment_recovers_the_score_that_a_planted_shift_takes():
    chosen, where = ["ts-lr", "ea-ts-lr", "recentred-ts-lr"], {"paradigm": "MotorImagery", "metric": "accuracy"}
    alike, shifted = (
        run(chosen, shifted_subjects(5, 40, shift), evaluation="train_and_target_unlabeled_50p", **where)
        .groupby("pipeline")
        .score.mean()
        for shift in (0, 1)
    )
    assert shifted["TS + LR"] < alike["TS + LR"] - 0.2
    assert shifted[["EA + TS + LR", "Re-centred TS + LR"]].min() > alike["TS + LR"] - 0.06


WEIGHTS = {"target": 1.0, "source": 0.2}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize(
    "steps",
    [
        [
            transfer.TLCenter("target"),
            transfer.TLScale("target", centered_data=True),
            transfer.TLRotate("target", maxiter=20),
            transfer.TLClassifier("target", MDM()),
        ],
        [
            transfer.TLCenter("target"),
            TangentSpace(),
            transfer.TLCenter("target"),
            transfer.TLRotate("target"),
            transfer.TLClassifier("target", LogisticRegression()),
        ],
        [
            transfer.TLDummy(),
            transfer.TLClassifier("target", make_pipeline(TangentSpace(), LogisticRegression()), WEIGHTS),
        ],
        [transfer.MDWM(0.5, "target")],
    ],
)
def test_pyriemanns_estimators_score_as_with_their_own_domains(steps, plain):
    X, y, subjects = shifted_subjects(2, 24, effect=1.1)
    model, expected = make_pipeline(Covariances(), *steps), []
    for target in (0, 1):
        test = np.flatnonzero(subjects == target)[12:]
        train = np.setdiff1d(np.arange(len(y)), test)
        labels = transfer.encode_domains(X, y, np.where(subjects == target, "target", "source"))[1]
        expected.append(accuracy_score(y[test].astype(str), clone(model).fit(X[train], labels[train]).predict(X[test])))
    scores = run(model, (X, y, subjects), evaluation="train_and_target_labeled_50p", metric="accuracy", plain=plain)
    assert scores.score.tolist() == pytest.approx(expected) and scores.target_used.all()


def test_without_trials_of_the_target_it_is_centred_as_all_others(real_data):
    model, paradigm = (
        make_pipeline(Covariances("oas"), transfer.TLCenter("1"), MDM()),
        {"extends": "LeftRightImagery", "channels": MOTOR},
    )
    where = {"paradigm": paradigm, "subjects": "1-3", "data_dir": real_data}
    scores = run(model, "PhysionetMI", evaluation="cross-subject", metric="accuracy", **where)
    X, y, table = benchmark.trials("PhysionetMI", **where)
    matrices, is_source = Covariances("oas").transform(X), (table.subject != 1).to_numpy()
    centred = transfer.TLCenter("").fit_transform(matrices[is_source], [f"{one}/0" for one in table.subject[is_source]])
    pooled = transfer.TLCenter("all").fit(matrices[is_source], ["all/0"] * is_source.sum())
    assert scores.score[0] == pytest.approx(
        MDM().fit(centred, y[is_source]).score(pooled.transform(matrices[~is_source]), y[~is_source])
    )
    assert "where no trial of the target is offered" in said(scores)


def test_a_subject_is_aligned_once_for_all_folds_and_sizes(monkeypatch):
    sizes, fit = [], EuclideanAlignment.fit
    monkeypatch.setattr(EuclideanAlignment, "fit", lambda self, X, y: (sizes.append(len(X)), fit(self, X, y))[1])
    run(
        "ea-ts-lr",
        shifted_subjects(4, 24),
        paradigm="MotorImagery",
        evaluation={"extends": "calibration", "sizes": [2, 4]},
    )
    assert sorted(sizes) == [4] * 4 + [8] * 4 + [24] * 4


def test_the_shared_path_equals_the_plain_one_also_in_a_grid_and_a_saved_model(tmp_path):
    X, y, subjects = shifted_subjects(4, 16, effect=1.1)
    model = make_pipeline(
        EuclideanAlignment(), Covariances("oas"), transfer.TLCenter(""), TangentSpace(), LogisticRegression(tol=1e-9)
    )
    pipeline = {"name": "p", "pipeline": model, "param_grid": {"logisticregression__C": [0.01, 10]}}
    where = {
        "dataset": benchmark.in_memory(X, y, subjects, unit="uV"),
        "evaluation": "train_and_target_unlabeled_50p",
        "metric": "neg_log_loss",
    }
    plain = benchmark.run(pipeline, **where, out=tmp_path, jobs=1, save_models=True, no_report=True)
    assert run(pipeline, **where).score.tolist() == pytest.approx(plain.score.tolist(), abs=1e-5)
    saved = benchmark.load(tmp_path).models.get(subject=0, fold=1)
    assert np.log(saved.predict_proba(X[8:16])[np.arange(8), y[8:16]]).mean() == pytest.approx(plain.score[0])


class Unchanged(FunctionTransformer):
    needs = ("epochs",)


def test_epochs_before_an_alignment_change_nothing():
    model, data = make_pipeline(EuclideanAlignment(), Covariances(), MDM()), shifted_subjects(3, 16)
    scores = run(
        {"epochs": make_pipeline(Unchanged(), model), "arrays": model},
        data,
        evaluation="train_and_target_labeled_50p",
        metric="neg_log_loss",
    )
    assert scores.score[:3].tolist() == pytest.approx(scores.score[3:].tolist())


def test_the_modes_of_a_study_share_their_work_and_score_as_apart(monkeypatch, tmp_path):
    modes = ["train", "train_and_target_unlabeled_20p", "train_and_target_labeled_50p"]
    (tmp_path / "modes.yml").write_text(f"evaluation: {modes}\npipelines: [ea-ts-lr, mdm]\nmetric: neg_log_loss\n")
    where = {
        "dataset": benchmark.in_memory(*shifted_subjects(3, 20)),
        "paradigm": "MotorImagery",
        "out": None,
        "jobs": 1,
    }
    apart = [benchmark.study(tmp_path / "modes.yml", **where, evaluation=mode).score.tolist() for mode in modes]
    sizes, fit = [], EuclideanAlignment.fit
    monkeypatch.setattr(EuclideanAlignment, "fit", lambda self, X, y: (sizes.append(len(X)), fit(self, X, y))[1])
    assert benchmark.study(tmp_path / "modes.yml", **where).score.tolist() == [one for its in apart for one in its]
    assert sizes.count(20) == 3
