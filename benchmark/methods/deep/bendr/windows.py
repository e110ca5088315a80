"""Splits a window store by subject."""

import numpy as np
from numpy.typing import NDArray

from benchmark.cleaning.corpus.window_store import WindowStore
from benchmark.digests import digest
from benchmark.errors import InputError


def split_subjects(store: WindowStore, share: float, seed: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The windows to train on, and those of the `share` of subjects that validate.

    A subject's place in the draw depends on its name and the seed alone, so stores that were cleaned differently
    hold out the same people as far as they have them.
    """
    names, owners = np.unique(store.subjects, return_inverse=True)
    if len(names) < 2:
        raise InputError(
            f"{store.folder}: has windows of {len(names)} subject(s), but validation needs a second one. Add "
            "recordings, with each subject's in a folder of its own."
        )
    drawn = np.argsort([digest(seed, str(name)) for name in names])
    held = np.isin(owners, drawn[: min(max(round(share * len(names)), 1), len(names) - 1)])
    return np.flatnonzero(~held), np.flatnonzero(held)


def subjects_of(store: WindowStore, windows: NDArray[np.intp]) -> list[str]:
    return sorted(set(store.subjects[windows].tolist()))
