"""`trials`: the trials that a run would score, for the user's own code."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from benchmark.datasets.base import Dataset
from benchmark.defaults import DEFAULT_SEED
from benchmark.errors import InputError, Unsuitable
from benchmark.paradigms.base import Paradigm
from benchmark.paradigms.joining import check_size, join_trials
from benchmark.paradigms.load import load_paradigm
from benchmark.paradigms.loader import TrialLoader
from benchmark.results.log import RunLog, tell_some
from benchmark.runner.options import Options
from benchmark.runner.planning import left_out, usual_paradigms
from benchmark.runner.resolving import as_list, datasets_of
from benchmark.runner.subjects import SubjectChoice, choose_subjects


def trials(
    dataset: Any,
    paradigm: Any = None,
    *,
    subjects: str | int | Iterable[int | str] | None = None,
    data_dir: str | Path | None = None,
    epochs: bool = False,
    seed: int = DEFAULT_SEED,
    accept_licence: bool = False,
) -> tuple[Any, NDArray[Any], pd.DataFrame]:
    """Get the trials that `run` would score, as `get_data` of a moabb paradigm does.

    Parameters
    ----------
    dataset : str, pathlib.Path or object
        One dataset, in any form that `run` takes.
    paradigm : str, pathlib.Path, dict or moabb paradigm, optional
        How recordings become trials. Default: the dataset's usual one.
    subjects : str, int or list, optional
        As in `"1-10,12"` or `[1, 2]`; a list also gives the order. Default: all.
    data_dir : str or pathlib.Path, optional
        Where the recordings are. Default: MNE_DATA.
    epochs : bool
        Return MNE epochs, in volts, in place of the array.
    seed : int
        For simulated data and for cleaning.
    accept_licence : bool
        Accept the terms of a dataset that asks for it before a download.

    Returns
    -------
    X : numpy.ndarray or mne.Epochs
        Of shape (trials, channels, samples), in microvolts. A filter bank adds a last axis of bands.
    y : numpy.ndarray of shape (trials,)
        The class names, or the labels of an array as they were given.
    table : pandas.DataFrame
        A row for each trial: `subject`, `session` and `run`, and `block` and `stretch` where the data has them.

    Examples
    --------
    >>> import benchmark
    >>> X, y, table = benchmark.trials("simulated-imagery-easy", "LeftRightImagery", subjects=[1])
    >>> X.ndim, sorted(set(y.tolist())), list(table)
    (3, ['left_hand', 'right_hand'], ['subject', 'session', 'run'])
    """
    options, log = Options.of(locals()), RunLog()
    for name, given, counts in (("dataset", dataset, (1,)), ("paradigm", paradigm, (0, 1))):
        if len(as_list(given)) not in counts:
            raise InputError(f"{name}: trials takes exactly one. Call it once for each {name}.")
    data = datasets_of(dataset, options)[0]
    cutting = _suiting(data, [load_paradigm(one) for one in as_list(paradigm)] or usual_paradigms(data))
    log.note(left_out(data, cutting))
    chosen = choose_subjects([data], options, log)[data.name]
    if not chosen:
        raise InputError(f"subjects: {log.skipped[0]['reason']}")
    if isinstance(options.subjects, tuple):
        chosen = tuple(
            dict.fromkeys(name for one in options.subjects for name in SubjectChoice.parse([one]).pick(chosen))
        )
    parts = []
    for subject in chosen:
        parts.append(TrialLoader(data, cutting, subject, options.seed).load(for_reload=False)[0])
        check_size(sum(part.data.nbytes for part in parts), data.name)
    joined = join_trials(parts, intersect=cutting.channels == "common", trim=cutting.resample is not None)
    tell_some("Note", list(dict.fromkeys([*log.notes, *joined.notes])), more="")
    if not epochs:
        return joined.data, joined.origins.y, joined.origins.table()
    from benchmark.paradigms.epochs import as_epochs

    if joined.data.ndim != 3:
        raise InputError("epochs: MNE's epochs cannot hold a filter bank. Choose a paradigm with one band.")
    return as_epochs(joined), joined.origins.y, joined.origins.table()


def _suiting(dataset: Dataset, paradigms: list[Paradigm]) -> Paradigm:
    for paradigm in paradigms:
        try:
            if paradigm.family != dataset.paradigm:
                raise Unsuitable(f"it holds {dataset.paradigm} data, not {paradigm.family}. Choose another paradigm.")
            paradigm.classes_for(dataset)
            return paradigm
        except Unsuitable as error:
            reason = f"paradigm: {paradigm.name} does not suit {dataset.name}: {error}"
    raise InputError(reason)
