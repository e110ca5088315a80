"""CCA against a textbook QR loop and moabb's, ensemble TRCA against meegkit's, SMFA against scikit-learn's k-means.

Each side fits and predicts the same folds of the same trials. The figures are ratios of CPU time on one thread.
"""

import os
import sys
import time
import warnings
from pathlib import Path
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from benchmark.methods.ssvep import CCA, SMFA, TRCA
from tests.methods.ssvep.nakanishi import HERTZ, SFREQ, held_out_predictions, load
from tests.methods.ssvep.peers import meegkit_etrca, moabb_cca


def ours(model):
    return lambda train, labels, test: model.fit(train, labels).predict(test)


def textbook_cca(train, labels, test):
    """The fastest ordinary way: each signal is factored once, and each pair takes one small SVD."""

    def basis(rows):
        return np.linalg.qr((rows - rows.mean(axis=1, keepdims=True)).T)[0]

    angles = 2 * np.pi * np.outer([1, 2, 3], np.arange(test.shape[2]) / SFREQ)
    references = [basis(np.vstack([np.sin(hertz * angles), np.cos(hertz * angles)])) for hertz in HERTZ]
    correlations = [[np.linalg.svdvals(own.T @ other)[0] for other in references] for own in map(basis, test)]
    return np.unique(labels)[np.argmax(correlations, axis=1)]


def smfa_with_library_k_means(train, labels, test):
    from sklearn.cluster import KMeans

    def k_means(points, k, random):
        return KMeans(k, n_init=10, random_state=random).fit_predict(points)

    with patch("benchmark.methods.ssvep.smfa.k_means", k_means):
        return SMFA(random_state=0).fit(train, labels).predict(test)


def timed(fit_predict, subjects):
    started = time.process_time()
    predicted = np.concatenate([held_out_predictions(fit_predict, trials) for trials in subjects])
    return time.process_time() - started, predicted


def main():
    data_dir = Path(os.environ.get("BENCHMARK_TEST_DATA", ""))
    if not (data_dir / "nakanishi-subset").is_dir():
        print("Skipped: set BENCHMARK_TEST_DATA to the folder that holds nakanishi-subset.")
        return 0
    warnings.simplefilter("ignore")
    subjects = [load(data_dir, subject, seconds=1) for subject in range(1, 6)]
    races = [
        ("CCA against a textbook QR loop", CCA(HERTZ, SFREQ), textbook_cca, 1.2),
        ("CCA against moabb", CCA(HERTZ, SFREQ), moabb_cca, 10),
        ("eTRCA against meegkit", TRCA(ensemble=True), meegkit_etrca, 5),
        ("SMFA against itself with scikit-learn's KMeans", SMFA(random_state=0), smfa_with_library_k_means, 2),
    ]
    missed = False
    for name, model, peer, target in races:
        timed(peer, subjects[:1])  # imports
        with threadpool_limits(1):
            rounds = [(timed(ours(model), subjects), timed(peer, subjects)) for _ in range(3)]
        own_time, peer_time = (min(pair[side][0] for pair in rounds) for side in (0, 1))
        same = rounds[0][0][1] == rounds[0][1][1]
        print(
            f"{name}: {peer_time / own_time:.1f}x (target {target}x), {own_time:.3f} s against {peer_time:.3f} s, "
            f"{same.sum()} of {len(same)} predictions equal"
        )
        missed |= peer_time / own_time < target or not same.all()
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
