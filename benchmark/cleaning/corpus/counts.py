"""Sums up the log of a store, in one pass and in constant memory but for a digest a recording."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.cleaning.corpus.spectra import FREQUENCIES
from benchmark.cleaning.corpus.window_store import WindowStore
from benchmark.cleaning.corpus.windows import ERROR
from benchmark.cleaning.signals import Floats
from benchmark.cleaning.steps.iclabel import CLASSES

CERTAINTY_BINS = 20


@dataclass
class CleaningCounts:
    recordings: int = 0
    windows: int = 0
    kept: int = 0
    dropped: Counter[str] = field(default_factory=Counter)
    """Windows by reason."""
    errors: dict[str, str] = field(default_factory=dict)
    """File: the first error in one of its windows."""
    restored: Counter[str] = field(default_factory=Counter)
    """Kept windows in which an electrode was interpolated, or set to zero."""
    absent: Counter[str] = field(default_factory=Counter)
    """Those of them in which it had not been recorded."""
    criteria: Counter[str] = field(default_factory=Counter)
    """Channels of kept windows by the criteria they failed."""
    mains: Counter[str] = field(default_factory=Counter)
    """Kept windows by mains frequency and treatment."""
    left_out: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Recordings by label and reason."""
    notes: Counter[str] = field(default_factory=Counter)
    """Recordings by what there is to say about them."""
    certainties: NDArray[np.int64] = field(default_factory=lambda: np.zeros((len(CLASSES), CERTAINTY_BINS), np.int64))
    """Components of kept windows by class and by its probability."""
    removed: Counter[str] = field(default_factory=Counter)
    """Removed components by class."""
    levels: Floats = field(default_factory=lambda: np.empty(0))
    """(2, FREQUENCIES): the mean spectrum of kept windows before and after, in decibels."""


def count_cleaning(store: WindowStore) -> CleaningCounts:
    total = CleaningCounts()
    level_sum, level_count = np.zeros((2, 2, len(FREQUENCIES)))
    seen = set()
    for facts, rows in store.logs():
        total.recordings += 1
        total.left_out.update(facts["left_out"].items())
        notes = dict.fromkeys(facts["notes"])
        if facts["digest"] and facts["digest"] in seen:
            notes["its windows repeat those of another file"] = None
        seen.add(facts["digest"])
        level_sum += np.nan_to_num(facts["level_sum"])
        level_count += np.isfinite(facts["level_sum"]) * facts["n_levels"]
        for row in rows:
            total.windows += 1
            notes |= dict.fromkeys(row["notes"])
            if row["kept"]:
                _count_kept(total, row, facts["channels"])
            else:
                total.dropped[row["reason"]] += 1
                if row["reason"] == ERROR:
                    total.errors.setdefault(facts["source"], f"the window at {row['start']:g} s: {row['error']}")
        total.notes.update(list(notes))
    total.levels = np.divide(level_sum, level_count, out=np.full_like(level_sum, np.nan), where=level_count > 0)
    return total


def _count_kept(total: CleaningCounts, row: dict[str, Any], recorded: list[str]) -> None:
    total.kept += 1
    restored = row.get("interpolated", []) + row.get("zeroed", [])
    total.restored.update(restored)
    total.absent.update(name for name in restored if name not in recorded)
    for found in (row["bad"], row.get("bad_after_ica", {})):
        total.criteria.update({criterion: len(names) for criterion, names in found.items() if names})
    if "mains" in row:
        total.mains[f"{row['mains']:g} Hz: {row['mains_removal']}" if row["mains"] else "no mains frequency"] += 1
    labels = row.get("component_labels", [])
    for label, chance in zip(labels, row.get("component_probabilities", []), strict=True):
        total.certainties[CLASSES.index(label), max(int(np.ceil(chance * CERTAINTY_BINS)) - 1, 0)] += 1
    total.removed.update(labels[index] for index in row.get("components_removed", []))
