"""Real recordings as plain MNE reads them, and a simulated one, for the tests of what steps are given."""

from functools import cache

import mne
import numpy as np
import pandas as pd
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold
from sklearn.pipeline import make_pipeline

import benchmark
from benchmark.methods.imagery import LogVariance

HANDS = ("left_hand", "right_hand")
MOTOR = ("FC3", "FC4", "C5", "C3", "Cz", "C4", "C6", "CP3", "CP4")
SPLITS = StratifiedKFold(5, shuffle=True, random_state=42)


def run(pipelines, dataset, **keys):
    return benchmark.run(pipelines, dataset=dataset, out=None, jobs=1, **keys)


def said(scores, kind="notes"):
    return " ".join(one if isinstance(one, str) else " ".join(one.values()) for one in scores.attrs[kind])


def tangent(*between, tsupdate=False, **keys):
    return make_pipeline(Covariances("oas"), TangentSpace(tsupdate=tsupdate), *between, LogisticRegression(**keys))


def power():
    return make_pipeline(LogVariance(), LogisticRegression())


def imagery_runs(folder, subject, channels=MOTOR):
    return [one.copy().pick(list(channels or one.ch_names)) for one in _imagery_runs(folder, subject)]


@cache
def _imagery_runs(folder, subject):
    runs = []
    for number in (4, 8, 12):
        file = next((folder / "MNE-eegbci-data").rglob(f"S{subject:03}R{number:02}.edf"))
        runs.append(mne.io.read_raw_edf(file, preload=True, verbose="error"))
        mne.datasets.eegbci.standardize(runs[-1])
        runs[-1].set_montage("colin27_1005").annotations.rename(
            dict(zip(("T0", "T1", "T2"), ("rest", *HANDS), strict=True))
        )
    return runs


def as_dataset(subjects):
    return benchmark.in_memory(subjects, paradigm="imagery", events={name: name for name in HANDS}, interval=(0, 3))


def imagery_arrays(folder, subject, classes=HANDS):
    """Microvolts, class names and each trial's run."""
    parts = []
    for raw in imagery_runs(folder, subject):
        raw.filter(8, 32, method="iir", verbose="error")
        parts.append(
            mne.Epochs(raw, event_id=list(classes), tmin=0, tmax=3, baseline=None, preload=True, verbose="error")
        )
    names = [{code: name for name, code in part.event_id.items()}[code] for part in parts for code in part.events[:, 2]]
    data = np.concatenate([part.get_data() for part in parts]) * 1e6
    return data, np.array(names), np.repeat([4, 8, 12], [len(part) for part in parts])


def oddball_epochs(folder, session):
    """From -0.2 to 0.8 s, filtered as the paradigm P300 does."""
    parts, names = [], ["TP9", "AF7", "AF8", "TP10"]
    for file in sorted(folder.glob(f"muse-p300/subject1/session{session}/*.csv")):
        table = pd.read_csv(file)
        raw = mne.io.RawArray(table[names].to_numpy().T / 1e6, mne.create_info(names, 256, "eeg"), verbose="error")
        marked = np.flatnonzero(table.iloc[:, -1])
        events = np.column_stack([marked, marked * 0, table.iloc[marked, -1]]).astype(int)
        raw.filter(1, 24, method="iir", verbose="error")
        parts.append(
            mne.Epochs(raw, events, {"NonTarget": 1, "Target": 2}, -0.2, 0.8, None, preload=True, verbose="error")
        )
    return mne.concatenate_epochs(parts, verbose="error")


def simulated_arrays(count=60, n_classes=2, channels=4, samples=64, seed=0):
    """Noise whose power in one channel, and whose mean late in the trial, depend on the class."""
    random = np.random.default_rng(seed)
    codes, data = random.permutation(np.arange(count) % n_classes), random.normal(size=(count, channels, samples))
    data[np.arange(count), codes] *= 1.15
    data[:, -1, samples // 2 :] += 0.3 * codes[:, None]
    return data * 10, codes
