"""A probe on embeddings that are computed once, against the same steps as a plain scikit-learn pipeline.

That embeds the trials once a fold. A script that embeds them all before it splits is as fast as we are.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import torch
from sklearn.pipeline import make_pipeline

from benchmark.datasets.load import load_dataset
from benchmark.definitions.pipelines import Pipeline
from benchmark.engine.fitting import Engine
from benchmark.engine.fold import Fold
from benchmark.evaluations.load import load_evaluation
from benchmark.methods.deep import BendrEncoder, LinearProbe
from benchmark.paradigms.joining import join_trials
from benchmark.paradigms.load import load_paradigm
from benchmark.paradigms.loader import TrialLoader

TARGET = 1.1  # training the probe takes most of the time on both sides
SUBJECTS = 5


def encoder():
    return BendrEncoder(untrained=True, random_state=0)  # what the weights are does not change the time


def timed(estimator, trials, folds, plain=False):
    started = time.process_time()
    outcomes = Engine(trials, 0, plain).fit([Pipeline("", estimator)], [(fold, [0]) for fold in folds])
    return time.process_time() - started, [outcome[0] for outcome in outcomes]


def main():
    if not (folder := os.environ.get("BENCHMARK_TEST_DATA")):
        print("Skipped: set BENCHMARK_TEST_DATA to the folder of the real recordings.")
        return 0
    torch.set_num_threads(1)
    dataset, paradigm = load_dataset("PhysionetMI", Path(folder)), load_paradigm("SPEED-Imagery")
    with tempfile.TemporaryDirectory() as os.environ["BENCHMARK_CACHE"]:
        sources = [
            TrialLoader(dataset, paradigm.with_keys(cleaning="baseline"), str(n + 1), 0) for n in range(SUBJECTS)
        ]
        trials = join_trials([source.load()[0] for source in sources], intersect=False, trim=False)
    splits = load_evaluation("speed-subject-split").with_keys(repeats=1).splits(trials.origins, 0)[0]
    folds = [Fold(split, [], "accuracy") for split in splits]
    timed(make_pipeline(encoder(), LinearProbe(epochs=1)), trials, folds[:1])  # torch imports much on first use
    fast, ours = timed(make_pipeline(encoder(), LinearProbe()), trials, folds)
    slow, usual = timed(make_pipeline(encoder(), LinearProbe()), trials, folds, plain=True)
    pairs = list(zip(ours, usual, strict=True))
    same = all(
        np.array_equal(a.predictions.labels, b.predictions.labels)
        and a.details["best_epoch"] == b.details["best_epoch"]
        for a, b in pairs
    )
    gap = max(np.abs(a.predictions.probabilities - b.predictions.probabilities).max() for a, b in pairs)
    print(f"Small BENDR, {len(trials.data)} PhysioNet trials, {len(folds)} folds of 30 epochs, CPU time of one thread")
    print(f"  as a plain pipeline {slow:.1f} s, once {fast:.2f} s: {slow / fast:.1f}x (target {TARGET}x)")
    print(f"  same predictions and epochs: {same}; probabilities differ by {gap:.1e} at most")
    return int(slow / fast < TARGET or not same)


if __name__ == "__main__":
    sys.exit(main())
