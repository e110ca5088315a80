"""Reconvolution and template CCA against pyntbci's, on the first 2.1 s of real trials.

Each side fits and predicts the same folds of the same trials. The figures are ratios of CPU time on one thread.
"""

import os
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from sklearn.model_selection import StratifiedKFold
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from benchmark.methods.cvep import ECCA, RCCA
from tests.speed.measure import verdicts

SFREQ, SAMPLES, REPEATS = 240, 504, 3


def timed(model, X, y):
    seconds = []
    for _ in range(REPEATS):
        started, predicted = time.process_time(), np.empty_like(y)
        for train, test in StratifiedKFold(5, shuffle=True, random_state=42).split(X, y):
            predicted[test] = model.fit(X[train], y[train]).predict(X[test])
        seconds.append(time.process_time() - started)
    return min(seconds), predicted


def main():
    files = sorted(Path(os.environ.get("BENCHMARK_TEST_DATA", ""), "thielen-subset").glob("*.npz"))
    if not files or not find_spec("pyntbci"):
        print("Skipped: install pyntbci, and set BENCHMARK_TEST_DATA to the folder that holds thielen-subset.")
        return 0
    from pyntbci.classifiers import eCCA, rCCA

    checks = []
    for file in files:
        X, y, V = (np.load(file)[name] for name in "XyV")
        X = X[:, :, :SAMPLES].astype(float)
        pairs = {
            "rCCA": (RCCA(V, sfreq=SFREQ), rCCA(V, SFREQ, "duration", onset_event=True, encoding_length=0.3), 3),
            "eCCA": (ECCA(V, sfreq=SFREQ), eCCA(None, SFREQ), 0.5),
        }
        for name, (ours, theirs, least) in pairs.items():
            (fast, answers), (slow, expected) = timed(ours, X, y), timed(theirs, X, y)
            scores = np.mean(answers == y), np.mean(expected == y)
            text = (
                f"{file.stem} {name}: accuracy {scores[0]:.2f} and pyntbci's {scores[1]:.2f}, "
                f"{np.sum(answers != expected)} answers differ; {fast:.3f} s and {slow:.3f} s, {slow / fast:.1f}x"
            )
            checks.append((text, abs(scores[0] - scores[1]) <= 0.02 and slow / fast >= least))
    return verdicts(checks)


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
