"""The kinds of pipeline with which the examples of pyRiemann and `mne.decoding` classify trials, on simulated ones."""

import mne
import numpy as np
import pytest
from mne import decoding
from pyriemann import channelselection, classification, estimation, preprocessing, spatialfilters
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.decomposition import PCA, FastICA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis as LDA
from sklearn.ensemble import StackingClassifier
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import LogisticRegression as LR
from sklearn.metrics import get_scorer
from sklearn.model_selection import GridSearchCV, StratifiedKFold, cross_val_score
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, MinMaxScaler, StandardScaler
from sklearn.svm import SVC

import benchmark
from tests.context.recordings import run, simulated_arrays

INFO = mne.create_info(["C3", "Cz", "C4", "Pz"], 64, "eeg")
FLAT = decoding.Vectorizer()
BAND = {"l_freq": 8, "h_freq": 14, "l_trans_bandwidth": 6, "h_trans_bandwidth": 6}
COHERENCE = [
    estimation.Coherences(window=16, fs=64, fmin=8, fmax=20, coh="ordinary"),
    FunctionTransformer(np.mean, kw_args={"axis": -1}),
]
STACKED = [
    ("covariance", make_pipeline(Covariances("lwf"), classification.TSClassifier())),
    ("coherence", make_pipeline(*COHERENCE, TangentSpace(), LR())),
]

EXAMPLES = {
    "xDAWN covariances, tangent space": [estimation.XdawnCovariances(1), TangentSpace(), LR()],
    "xDAWN covariances, MDM": [
        estimation.XdawnCovariances(1, estimator="oas"),
        classification.MDM({"mean": "logeuclid", "distance": "riemann"}),
    ],
    "xDAWN of one class": [spatialfilters.Xdawn(1, classes=[3]), FLAT, LDA(solver="lsqr", shrinkage="auto")],
    "ERP covariances": [estimation.ERPCovariances(classes=[1], estimator="oas"), classification.MDM()],
    "MDM": [Covariances(), classification.MDM()],
    "FgMDM": [Covariances(), classification.FgMDM()],
    "tangent-space classifier": [Covariances(), classification.TSClassifier()],
    "neighbours": [Covariances(), classification.KNearestNeighbor(3)],
    "kernel SVM": [Covariances(), classification.SVC()],
    "mean field": [Covariances(), classification.MeanField(power_list=[-1, 0, 1])],
    "CSP of covariances": [Covariances("lwf"), spatialfilters.CSP(2), LDA()],
    "time delays, searched": [
        GridSearchCV(
            make_pipeline(estimation.TimeDelayCovariances(2, "oas"), TangentSpace(), SVC()), {"svc__C": [0.5, 2]}, cv=2
        )
    ],
    "blocks": [estimation.BlockCovariances(2, "lwf"), classification.MDM()],
    "principal geodesics": [Covariances(), TangentSpace(), PCA(2), LDA()],
    "kernels, shrunk": [estimation.Kernels("rbf"), estimation.Shrinkage(0.2), classification.SVC()],
    "whitened": [Covariances(), preprocessing.Whitening(dim_red={"n_components": 3}), classification.MDM()],
    "electrodes": [Covariances(), channelselection.ElectrodeSelection(3), classification.MDM()],
    "coherence stack": [StackingClassifier(STACKED, cv=2)],
    "convex hull": [Covariances(), classification.NearestConvexHull()],
    "blocks, shrunk": [estimation.BlockCovariances(2), estimation.Shrinkage(0.1), classification.SVC()],
    "MNE CSP": [decoding.CSP(2, log=True), LDA()],
    "MNE CSP, linear model": [decoding.CSP(2), decoding.LinearModel(LR(solver="newton-cg"))],
    "MNE xDAWN transformer": [
        decoding.XdawnTransformer(1),
        FLAT,
        MinMaxScaler(),
        OneVsRestClassifier(LR(solver="liblinear")),
    ],
    "MNE xDAWN of epochs": [
        mne.preprocessing.Xdawn(1),
        FLAT,
        MinMaxScaler(),
        OneVsRestClassifier(LR(solver="liblinear")),
    ],
    "MNE scaler": [decoding.Scaler(INFO), FLAT, LR(solver="newton-cg", C=1e-12)],
    "MNE scaler by means": [decoding.Scaler(scalings="mean"), FLAT, SelectKBest(k=20), decoding.LinearModel(LR())],
    "MNE PCA": [decoding.UnsupervisedSpatialFilter(PCA(2)), FLAT, StandardScaler(), LR()],
    "MNE ICA": [decoding.UnsupervisedSpatialFilter(FastICA(2, random_state=0)), FLAT, LR()],
    "MNE EMS": [decoding.EMS(), LR()],
    "MNE SSD": [
        decoding.SSD(INFO, BAND, BAND | {"l_freq": 7, "h_freq": 16}, n_components=3, sort_by_spectral_ratio=False),
        decoding.CSP(2),
        LDA(),
    ],
    "MNE filter and spectrum": [
        decoding.TemporalFilter(None, 20, 64),
        decoding.PSDEstimator(64, 4, 20),
        FLAT,
        StandardScaler(),
        LR(),
    ],
    "MNE time and frequency": [
        decoding.TimeFrequency([10, 20], 64, n_cycles=2, decim=16, output="power"),
        FLAT,
        StandardScaler(),
        LR(),
    ],
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", EXAMPLES)
def test_it_scores_as_with_cross_val_score(name):
    X, codes = simulated_arrays(40)
    model, y, splits = make_pipeline(*EXAMPLES[name]), 2 * codes + 1, StratifiedKFold(2, shuffle=True, random_state=0)
    events = np.column_stack([np.arange(40) * 100, 0 * y, y])
    with mne.use_log_level("error"):
        given = mne.EpochsArray(X / 1e6, INFO, events) if "epochs" in name else X
        if given is X:
            expected = cross_val_score(model, X, y, cv=splits, scoring="roc_auc", error_score="raise").mean()
        else:  # which scikit-learn would turn into a list
            fits = ((model.fit(given[train], y[train]), given[test], y[test]) for train, test in splits.split(X, y))
            expected = np.mean([get_scorer("roc_auc")(*one) for one in fits])
    data = benchmark.in_memory(X, y, sfreq=64, channels=INFO.ch_names, unit="uV")
    scores = run(model, data, paradigm={"extends": "MotorImagery", "band": None}, evaluation=splits)
    assert scores.score.tolist() == pytest.approx([expected], abs=1e-6), scores.attrs["failures"]
