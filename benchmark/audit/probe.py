"""The audit's own classifier: quick, and sensitive to the slow changes of power that drift brings."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from benchmark.definitions.pipelines import Pipeline
from benchmark.paradigms.trials import Trials

NAME = "the built-in classifier"
_TIME_BINS = 6


def probe(trials: Trials, family: str) -> tuple[Trials, Pipeline]:
    """The trials as features, and shrinkage LDA with equal priors. Each trial's features come from it alone."""
    features = np.array([_features(trial, trials, family) for trial in trials.data])
    count = len(np.unique(trials.origins.label))
    classifier = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto", priors=np.full(count, 1 / count))
    return replace(trials, data=np.nan_to_num(features, posinf=0, neginf=0)), Pipeline(NAME, classifier)


def _features(trial: NDArray[np.float64], trials: Trials, family: str) -> NDArray[np.float64]:
    """The log variance of each channel, and what else the family is decoded from."""
    signal = trial if trial.ndim == 2 else trial.sum(axis=-1)
    with np.errstate(all="ignore"):
        parts = [np.log(signal.var(axis=1))]
        if family in ("p300", "cvep"):
            pieces = np.array_split(signal, min(_TIME_BINS, signal.shape[1]), axis=1)
            parts += [piece.mean(axis=1) for piece in pieces]
        if family == "ssvep" and (frequencies := [hertz for hertz in trials.facts.get("frequencies") or () if hertz]):
            waves = np.exp(2j * np.pi * np.outer(np.arange(signal.shape[1]) / trials.sfreq, frequencies))
            # How much of each wave some mix of the channels explains, so that no loud channel hides it.
            basis = np.linalg.qr(np.nan_to_num(signal - signal.mean(axis=1, keepdims=True)).T)[0]
            parts.append(np.log(np.sum(np.abs(basis.T @ waves) ** 2, axis=0)))
    return np.concatenate(parts)
