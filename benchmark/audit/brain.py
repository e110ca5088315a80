"""Is it the brain? Scores the evaluation's own splits from artefacts alone, and sets them beside the best pipeline."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from benchmark.audit.artefacts import MUSCLE_BAND, Features
from benchmark.audit.findings import Finding, finding
from benchmark.errors import Unsuitable
from benchmark.evaluations.base import Split
from benchmark.evaluations.metrics import roc_auc
from benchmark.paradigms.trials import Origins
from benchmark.statistics.chance import FOLD_INFLATION

_ERRORS = 2.5  # standard errors of a guesser's score, which one of three controls passes in 2% of datasets
_SMALLEST_EFFECT = 0.05
_MOST = 0.5  # of the best pipeline's lead over chance
_WORDS = {
    "eyes": (
        "Eye signals alone score",
        "Gaze or blinks differ between the classes. Remove eye artefacts, or show the cue where the eyes already rest.",
    ),
    "muscle": (
        f"The muscle band alone (above {MUSCLE_BAND[0]:g} Hz) scores",
        "Muscle tension or an electrode's noise differs between the classes. Look for it at the rim of the scalp map.",
    ),
    "before cue": (
        "The time before the cue alone scores",
        "The class shows before it is announced. Look for a predictable order, drift, late event marks, or a "
        "zero-phase filter that ran before the file was saved.",
    ),
}


@dataclass(frozen=True)
class Scored:
    """One subject's mean over its sessions."""

    score: float
    variance: float
    """Of a guesser's score."""


def control_metric(n_classes: int) -> str:
    """Neither rewards guessing the largest class."""
    return "roc_auc" if n_classes == 2 else "balanced_accuracy"


def score_control(
    parts: Sequence[Features | str], sizes: Sequence[int], origins: Origins, splits: Iterable[Split], by_session: bool
) -> dict[tuple[str, str], Scored]:
    """By dataset and subject: shrinkage LDA, scored as a pipeline is. `parts` holds the subjects of `origins`."""
    data = _matrix(parts, sizes)
    known, (classes, labels) = np.isfinite(data).all(axis=1), np.unique(origins.label, return_inverse=True)
    cells = origins.groups("dataset", "subject", *["session"] * by_session)
    scores, tested = defaultdict(list), np.zeros(len(origins), bool)
    for split in splits:
        train, test = split.train[known[split.train]], split.test[known[split.test]]
        if not len(test) or np.bincount(labels[train], minlength=len(classes)).min() < 2:
            continue
        scale = data[train].std(axis=0).clip(1e-9)
        model = LinearDiscriminantAnalysis("lsqr", "auto", np.full(len(classes), 1 / len(classes)))
        values = model.fit(data[train] / scale, labels[train]).decision_function(data[test] / scale)
        for cell in np.unique(cells[test]).tolist():
            inside = cells[test] == cell
            if len(np.unique(truth := labels[test[inside]])) > 1:
                scores[cell].append(_score(truth, values[inside]))
                tested[test[inside]] = True
    if not scores:
        raise Unsuitable("no split has two trials of each class to train on, and several classes to test.")
    sessions = defaultdict(list)
    for cell, folds in scores.items():
        rows = np.flatnonzero(tested & (cells == cell))
        who = str(origins.dataset[rows[0]]), str(origins.subject[rows[0]])
        sessions[who].append(Scored(float(np.mean(folds)), _variance(labels[rows], len(classes))))
    return {who: mean_of(its) for who, its in sessions.items()}


def mean_of(parts: Sequence[Scored]) -> Scored:
    return Scored(float(np.mean([one.score for one in parts])), sum(one.variance for one in parts) / len(parts) ** 2)


def judge_controls(
    dataset: str,
    n_classes: int,
    controls: Mapping[str, Mapping[str, Scored]],
    pipelines: Mapping[str, Mapping[str, float]],
) -> tuple[dict[str, Any], list[Finding]]:
    """A dataset's figures and warnings. Both mappings are by name, then by subject."""
    chance, means = 1 / n_classes, {name: mean_of(list(its.values())) for name, its in controls.items() if its}
    best = max(pipelines, key=lambda name: (len(pipelines[name]), np.mean([*pipelines[name].values()])), default=None)
    found = []
    for name, control in means.items():
        lead = control.score - chance
        if lead <= max(_SMALLEST_EFFECT, _ERRORS * np.sqrt(control.variance)):
            continue
        beside = ""
        if theirs := [score for who, score in pipelines.get(best or "", {}).items() if who in controls[name]]:
            if lead < _MOST * (whole := float(np.mean(theirs)) - chance):
                continue
            share = "no less than" if lead >= whole else f"{lead / whole:.0%} of the way from chance to"
            beside = f", {share} the {chance + whole:.2f} of {best}"
        start, cause = _WORDS[name]
        message = f"{start} {control.score:.2f} where chance is {chance:.2f}{beside}. The score may not be the brain's."
        found.append(finding(name, "warning", dataset, f"{message} {cause}"))
    figures = {"metric": control_metric(n_classes), "chance": chance, "best": best}
    figures["best_score"] = float(np.mean([*pipelines[best].values()])) if best else None
    return figures | {name: means[name].score if name in means else None for name in _WORDS}, found


def _matrix(parts: Sequence[Features | str], sizes: Sequence[int]) -> Any:
    """(trials, features) of the features that most trials of every subject have. NaN for a subject with none."""
    usable = [
        {key for key, its in part.items() if np.isfinite(its).mean() > 0.5} for part in parts if isinstance(part, dict)
    ]
    if not usable:
        raise Unsuitable(str(parts[0]))
    if not (names := sorted(set.intersection(*usable))):
        raise Unsuitable("the recordings share no channel that it could use, or do not reach around most trials.")
    return np.vstack(
        [
            np.full((size, len(names)), np.nan) if isinstance(part, str) else np.column_stack([part[x] for x in names])
            for part, size in zip(parts, sizes, strict=True)
        ]
    )


def _score(truth: Any, values: Any) -> float:
    if values.ndim == 1:
        return roc_auc(truth, values)
    return float(np.mean([np.mean(values[truth == one].argmax(axis=1) == one) for one in np.unique(truth)]))


def _variance(labels: Any, n_classes: int) -> float:
    sizes = np.unique(labels, return_counts=True)[1]
    if n_classes == 2:
        return FOLD_INFLATION * float((sizes.sum() + 1) / (12 * sizes.prod()))
    return FOLD_INFLATION * float((n_classes - 1) / n_classes**2 * np.sum(1 / sizes) / len(sizes) ** 2)
