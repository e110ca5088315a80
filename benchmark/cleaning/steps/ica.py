"""Removes the independent components that ICLabel is sure are artifacts."""

from typing import Any

import numpy as np

from benchmark.cleaning.channels import positions
from benchmark.cleaning.signals import Floats, Signals
from benchmark.cleaning.steps.iclabel import ARTIFACTS, CLASSES, classify
from benchmark.cleaning.steps.picard import extended_infomax


def remove_artifacts(signals: Signals, solver: str, certainty: float, seed: int) -> tuple[Signals, dict[str, Any]]:
    """`signals` is filtered and on the average reference. The log lists components by falling variance."""
    centred = signals.data - signals.data.mean(axis=1, keepdims=True)
    unmixing, converged = decompose(centred, solver, seed)
    patterns, sources = np.linalg.pinv(unmixing).astype(float), unmixing @ centred
    # ICLabel's spectrum depends on the scale of the sources. This is the one that MNE gives them.
    chances = classify(patterns, sources * centred.std() * 1e6, signals.sfreq, positions(signals.names))
    labels = [CLASSES[best] for best in chances.argmax(axis=1)]
    removed = np.isin(labels, ARTIFACTS) & (chances.max(axis=1) > certainty)
    log = {
        "component_labels": labels,
        "component_probabilities": chances.max(axis=1).round(4).tolist(),
        "components_removed": np.flatnonzero(removed).tolist(),
        "notes": [] if converged else ["ICA stopped before it converged"],
    }
    return signals.holding(signals.data - patterns[:, removed] @ sources[removed]), log


def decompose(centred: Floats, solver: str, seed: int) -> tuple[Floats, bool]:
    """The (components, channels) unmixing matrix, with as many components as the data has rank; and if it converged."""
    variances, axes = np.linalg.eigh(centred @ centred.T / centred.shape[1])
    real = variances > 1e-12 * variances[-1]
    whitener = (axes[:, real] / np.sqrt(variances[real])).T[::-1]
    if solver == "picard":
        rotation, converged = extended_infomax(whitener @ centred, seed)
    else:
        from mne.preprocessing import infomax

        rotation = infomax((whitener @ centred).T, extended=True, max_iter=1000, rng=seed, verbose="error")
        converged = True  # MNE does not tell
    unmixing = rotation @ whitener
    explained = (np.linalg.pinv(unmixing) ** 2).sum(axis=0) * (rotation**2).sum(axis=1)
    return unmixing[np.argsort(-explained)], converged
