"""Sorts MNE objects or arrays of trials into subjects, sessions and runs."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmark.datasets.own.files import ONLY
from benchmark.definitions.tables import as_text
from benchmark.errors import InputError

ORIGINS = ("subject", "session", "run")
PER_TRIAL = ("block", "trial", "stretch", "sample_weight")


@dataclass(frozen=True)
class Held:
    session: str
    run: str
    content: Any
    """An MNE object, or the variables X and y."""
    columns: dict[str, NDArray[Any]] = field(default_factory=dict)
    """Of an array's trials: any of block, trial, stretch and sample_weight."""


def is_mne(obj: object) -> bool:
    mne = sys.modules.get("mne")
    return mne is not None and isinstance(obj, mne.io.BaseRaw | mne.BaseEpochs)


def _named(level: Any) -> list[tuple[str, Any]]:
    if isinstance(level, Mapping):
        return [(as_text(name), item) for name, item in level.items()]
    items = level if isinstance(level, list | tuple) else [level]
    return [(str(number), item) for number, item in enumerate(items, 1)]


def by_subject(data: Any) -> dict[str, list[Held]]:
    held = {
        subject: [
            Held(session, run, content)
            for session, runs in (_named(sessions) if isinstance(sessions, Mapping) else [(ONLY, sessions)])
            for run, content in _named(runs)
        ]
        for subject, sessions in _named(data)
    }
    if not held or not all(runs and all(is_mne(run.content) for run in runs) for runs in held.values()):
        raise InputError("in_memory: give Raw or Epochs objects of MNE, or an array of trials with its labels y.")
    return held


def split_arrays(data: Any, y: Any, groups: Any, weights: Any) -> tuple[dict[str, list[Held]], list[str]]:
    """The runs by subject, and notes."""
    trials = np.asarray(data)
    if trials.ndim != 3 or not trials.size:
        raise InputError(f"in_memory: X has the shape {trials.shape}. Give it as (trials, channels, samples).")
    given = dict(groups.items()) if hasattr(groups, "columns") or isinstance(groups, Mapping) else {"subject": groups}
    known = (*ORIGINS, *PER_TRIAL)
    if not set(given) & set(known):
        raise InputError(f"in_memory: groups has none of the columns {', '.join(known)}. Rename them.")
    unused = ", ".join(str(name) for name in given if name not in known)
    notes = [f"Of groups, {unused} is not used. The columns that are: {', '.join(known)}."] * bool(unused)
    columns = {name: given[name] for name in known if given.get(name) is not None}
    columns |= {"y": y} | ({} if weights is None else {"sample_weight": weights})
    for name, values in columns.items():
        label = name if name in ("y", "sample_weight") else "groups"
        if np.shape(values) != (len(trials),):
            raise InputError(
                f"in_memory: {label} has the shape {np.shape(values)}. Give one value for each of the {len(trials)} "
                "trials."
            )
        if name in (*ORIGINS, "y") and (empty := np.flatnonzero(pd.isna(list(values)))).size:
            raise InputError(
                f"in_memory: trial {empty[0]} has no {'label in y' if name == 'y' else name}. Give it one, or leave "
                "the trial out."
            )
    texts = {
        name: np.array([as_text(one) for one in list(columns.get(name, [ONLY] * len(trials)))])
        for name in (*ORIGINS, "y")
    }
    per_trial = {name: np.asarray(list(columns[name])) for name in PER_TRIAL if name in columns}
    held: dict[str, list[Held]] = {}
    for subject, session, run in dict.fromkeys(zip(*(texts[name].tolist() for name in ORIGINS), strict=True)):
        taken = (texts["subject"] == subject) & (texts["session"] == session) & (texts["run"] == run)
        its = {name: values[taken] for name, values in per_trial.items()}
        held.setdefault(subject, []).append(Held(session, run, {"X": trials[taken], "y": texts["y"][taken]}, its))
    for runs in held.values():
        sessions = [run.session for run in runs]
        runs.sort(key=lambda run, sessions=sessions: sessions.index(run.session))  # type: ignore[misc]
    return held, notes


def per_trial_fields(columns: Mapping[str, Any], rows: list[int]) -> dict[str, Any]:
    """The fields of a `CutRecording` that holds some rows of an array or of epochs."""

    def texts(name: str) -> tuple[str, ...] | None:
        values = np.asarray(columns[name])[rows].tolist() if name in columns else None
        return None if values is None else tuple("" if pd.isna(one) else as_text(one) for one in values)

    fields: dict[str, Any] = {"blocks": texts("block"), "stretches": texts("stretch")}
    if (trials := texts("trial")) and fields["stretches"] is None:
        # If the numbers start anew in each run, more stays together than need be, which leaks nothing.
        blocks = fields["blocks"] or [""] * len(trials)
        fields["stretches"] = tuple(
            trial and f"{block} {trial}".strip() for block, trial in zip(blocks, trials, strict=True)
        )
    fields["epoching"] = columns.get("epoching")
    if "sample" in columns:
        fields["samples"] = tuple(np.asarray(columns["sample"])[rows].tolist())
    if "sample_weight" in columns:
        weights = pd.to_numeric(np.asarray(columns["sample_weight"])[rows], errors="coerce").astype(float)
        if not (np.isfinite(weights) & (weights >= 0)).all():
            raise InputError("in_memory: sample_weight holds a value that is no number from 0 up. Correct it.")
        fields["weights"] = tuple(weights.tolist())
    return fields
