"""Random simulated recordings, paradigms, pipelines and evaluations, against `by_hand`.

For a long run: python -m tests.context.test_differential 0 2000
"""

import contextlib
import io
import sys
import warnings
from collections import Counter

import mne
import numpy as np
import pytest
import sklearn
from pyriemann.classification import MDM
from pyriemann.estimation import Covariances, Shrinkage
from pyriemann.tangentspace import TangentSpace
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import VotingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import benchmark
from tests.context import by_hand

CHANNELS = ["C3", "Cz", "C4", "Pz", "Fz", "P3"]
PLACES = [(-0.06, 0, 0.11), (0, 0, 0.13), (0.06, 0, 0.11), (0, -0.06, 0.11), (0, 0.06, 0.11), (-0.05, -0.06, 0.09)]
MONTAGE = mne.channels.make_dig_montage(dict(zip(CHANNELS, PLACES, strict=True)), coord_frame="head")
LABELS = [("feet", "hands", "tongue"), (0, 1, 2), (1, 2, 3), (10, 2, 1), (-1, 1, 5), ("b", "A", "c")]


def log_power(X):
    return np.log(X.var(axis=2) + 1)


class Centring(TransformerMixin, BaseEstimator):
    def fit(self, X, y=None, by=None):
        self.centre_ = np.mean([X[by == one].mean(axis=0) * (at + 1) for at, one in enumerate(np.unique(by))], axis=0)
        return self

    def transform(self, X):
        return np.tanh(X - self.centre_ / 2)


class FromEpochs(TransformerMixin, BaseEstimator):
    """Its features depend on the times, rate, positions, marks and reference."""

    needs = ("epochs",)

    def fit(self, X, y=None):
        return self

    def transform(self, X):
        info, data = X.info, X.get_data() * 1e6
        places = np.nan_to_num([channel["loc"][0] for channel in info["chs"]])
        weights = 1 + 9 * places + np.isin(X.ch_names, info["bads"]) + info["custom_ref_applied"] + info["lowpass"] / 50
        return np.sin(log_power(data * (1 + X.times)) * weights / 4 + info["sfreq"] + info["highpass"])


class Draw:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.evaluation = self.pick("within-session", "cross-session", "cross-subject")
        self.labels = self.pick(*LABELS)[: self.pick(2, 2, 3)]
        self.event_id = {str(label): at + 1 for at, label in enumerate(self.labels)}
        self.metric = self.pick(
            "accuracy",
            "balanced_accuracy",
            *["roc_auc"] * (len(self.labels) == 2),
            *["f1"] * (len(self.labels) == 2 and 1 in self.labels),
        )
        self.montage, self.reference, bads = (
            self.pick(True, False),
            self.pick(None, "average", ["Fz"]),
            self.pick(0, 0.4, 1),
        )
        subjects = [1, 2, 10] if self.evaluation == "cross-subject" else [1]
        sessions = ["a", "b", "c"][: 3 if self.evaluation == "cross-session" else self.pick(1, 2)]
        places = [(subject, session, run) for subject in subjects for session in sessions for run in "12"]
        self.runs = [(*place, self.recording(self.random.random() < bads)) for place in places]
        self.keys = {
            "band": self.pick(None, (4, 24), (None, 20)),
            "window": self.pick(None, (0.25, 0.75), (-0.25, 0.5)),
            "baseline": self.pick(None, None, (-0.5, 0)),
            "resample": self.pick(None, None, 48),
            "channels": self.pick(None, None, ["C4", "Pz", "C3", "Cz"]),
            "bad_channels": self.pick("drop", "drop", "keep", "interpolate"),
        }
        self.kind = self.pick("plain", "nested", "searched", "routed", "epochs")
        with sklearn.config_context(enable_metadata_routing=True):
            self.model, self.grid = self.pipeline()

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def recording(self, has_bad):
        codes = self.random.permutation(np.repeat(range(len(self.labels)), [4, 7, 5][: len(self.labels)]))
        signal = self.random.normal(scale=1e-5, size=(7, 128 * (len(codes) + 1)))
        for at, code in enumerate(codes):
            signal[code, 64 + 128 * at :][:64] *= 1.3
        info = mne.create_info([*CHANNELS, "VEOG"], 64, ["eeg"] * 6 + ["eog"])
        raw = mne.io.RawArray(signal, info, first_samp=self.pick(0, 777)).set_meas_date(self.pick(None, 1e9))
        raw.set_annotations(
            mne.Annotations(1 + 2 * np.arange(len(codes)), 0, [str(self.labels[code]) for code in codes])
        )
        raw.set_montage(MONTAGE if self.montage else None).info["bads"] = ["Pz"] * has_bad
        return raw.set_eeg_reference(self.reference) if self.reference else raw

    def pipeline(self):
        line = LogisticRegression(
            solver="newton-cholesky", tol=1e-10, class_weight=self.pick(None, "balanced", {self.labels[0]: 3})
        )
        power, tangent = FunctionTransformer(log_power), [Covariances(), Shrinkage(), TangentSpace()]
        if self.kind == "plain":
            return make_pipeline(*self.pick([*tangent, line], [*tangent[:2], MDM()], [power, line])), None
        if self.kind == "nested":
            voters = [("line", LogisticRegression()), ("lda", LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.3))]
            features = self.pick(make_pipeline(power, StandardScaler()), make_union(power, make_pipeline(*tangent)))
            return make_pipeline(features, self.pick(line, VotingClassifier(voters, voting="soft"))), None
        if self.kind == "searched":
            return self.pick(
                (make_pipeline(power, line), {"logisticregression__C": [0.1, 10]}),
                (make_pipeline(power, GridSearchCV(line, {"C": [0.1, 10]}, cv=GroupKFold(2))), None),
            )
        if self.kind == "routed":
            centring = Centring().set_fit_request(by=self.pick("subjects", "sessions", "runs"))
            return make_pipeline(power, self.pick(centring, make_union(centring, StandardScaler())), line), None
        return make_pipeline(FromEpochs(), line), None


def compare(seed):
    """`equal`, or the cause of a refusal."""
    with mne.use_log_level("error"), warnings.catch_warnings(action="ignore"):
        draw, held = Draw(seed), {}
        for subject, session, _, raw in draw.runs:
            held.setdefault(subject, {}).setdefault(session, []).append(raw)
        data = benchmark.in_memory(
            held, paradigm="imagery", events={name: name for name in draw.event_id}, interval=(0, 1)
        )
        where = {"dataset": data, "paradigm": {"extends": "MotorImagery", "classes": list(draw.event_id)} | draw.keys}
        how = {"extends": draw.evaluation, "inner": "moabb"} | (
            {"folds": 3} if draw.evaluation == "within-session" else {}
        )
        try:
            ours, labels, _ = benchmark.trials(**where, epochs=True)
        except benchmark.InputError as error:
            assert draw.keys["bad_channels"] == "interpolate" and not draw.montage, error
            return str(error).partition(": ")[2]
        epochs = by_hand.epochs_of(draw.runs, draw.keys, draw.event_id)
        X, y = epochs.get_data() * 1e6, np.array(draw.labels)[epochs.events[:, 2] - 1]
        assert labels.tolist() == y.tolist() and (ours.ch_names, ours.info["bads"]) == (
            epochs.ch_names,
            epochs.info["bads"],
        )
        np.testing.assert_allclose(ours.times, epochs.times, atol=1e-9)
        np.testing.assert_allclose(ours.get_data() * 1e6, X, atol=1e-6)
        pipeline = {"name": draw.kind, "pipeline": draw.model, "param_grid": draw.grid}
        scores = benchmark.run(
            pipeline, **where, evaluation=how, metric=draw.metric, out=None, jobs=1, plain=seed % 4 == 0
        )
        given = epochs if draw.kind == "epochs" else X
        expected = by_hand.scores_of(draw.model, draw.grid, given, y, epochs.metadata, draw.evaluation, draw.metric)
    assert scores.set_index(["subject", "session"]).score.to_dict() == pytest.approx(expected, abs=1e-6)
    return "equal"


@pytest.mark.parametrize("seed", range(20))
def test_a_draw_equals_plain_mne_and_scikit_learn_or_is_refused(seed):
    assert compare(seed).startswith(("equal", "bad channels cannot be interpolated without the positions"))


if __name__ == "__main__":
    outcomes = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        try:
            with contextlib.redirect_stderr(io.StringIO()):
                outcomes[compare(seed)] += 1
        except Exception as error:
            outcomes["DIFFERENT"] += 1
            print(seed, " ".join(repr(error).split())[:300], flush=True)
    print(outcomes)
