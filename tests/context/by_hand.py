"""Trials and scores in plain MNE and scikit-learn. This file uses nothing of the package under test."""

import mne
import pandas as pd
import sklearn
from sklearn.base import clone
from sklearn.metrics import get_scorer
from sklearn.model_selection import GridSearchCV, LeaveOneGroupOut, StratifiedKFold
from sklearn.utils.metadata_routing import get_routing_for_object


def epochs_of(runs, keys, event_id):
    """`runs` holds (subject, session, run, Raw); those of one call are evaluated together."""
    parts, rule = [], keys["bad_channels"]
    start, stop = keys["window"] or (0, 1)
    first = min(start, *keys["baseline"] or [start])
    for subject, session, run, raw in runs:
        raw = raw.copy().pick("eeg", exclude=())
        if rule == "interpolate" and set(raw.info["bads"]) & set(keys["channels"] or raw.ch_names):
            raw.interpolate_bads()
        if keys["band"]:
            raw.filter(*keys["band"], picks=raw.ch_names, method="iir")
        events = mne.events_from_annotations(raw, event_id)[0]
        epochs = mne.Epochs(raw, events, event_id, first, stop, keys["baseline"], preload=True, on_missing="ignore")
        epochs.crop(start, stop).pick(keys["channels"] or epochs.ch_names)
        epochs.metadata = pd.DataFrame({"subject": subject, "session": session, "run": run}, index=range(len(epochs)))
        parts.append(epochs.resample(keys["resample"]) if keys["resample"] else epochs)
    bad = [name for name in parts[0].ch_names if any(name in part.info["bads"] for part in parts)]
    for part in parts:
        part.info["bads"] = list(bad)
    return mne.concatenate_epochs([part.drop_channels(bad) if rule == "drop" else part for part in parts])


def scores_of(model, grid, X, y, table, evaluation, metric):
    """By subject and session."""
    if evaluation == "within-session":
        folds, sessions = StratifiedKFold(3, shuffle=True, random_state=42), table.groupby("session").indices.values()
        splits = [(its[train], its[test]) for its in sessions for train, test in folds.split(its, y[its])]
    else:
        splits = LeaveOneGroupOut().split(y, y, table[evaluation.removeprefix("cross-")])
    found = []
    for train, test in splits:
        fitted = clone(model)
        if grid:
            tune_by = "roc_auc" if len(set(y)) == 2 else "accuracy"
            fitted = GridSearchCV(fitted, grid, scoring=tune_by, cv=StratifiedKFold(3, shuffle=True, random_state=42))
        with sklearn.config_context(enable_metadata_routing=True):
            offered = {f"{name}s": table[name].to_numpy()[train] for name in ("subject", "session", "run")}
            offered["groups"] = offered[{"within-session": "runs"}.get(evaluation, evaluation[6:] + "s")]
            asked = get_routing_for_object(fitted).consumes("fit", offered)
            fitted.fit(X[train], y[train], **{name: offered[name] for name in asked})
        for (subject, session), its in table.iloc[test].groupby(["subject", "session"]).indices.items():
            found.append((str(subject), session, get_scorer(metric)(fitted, X[test[its]], y[test[its]])))
    return pd.DataFrame(found).groupby([0, 1])[2].mean().to_dict()
