"""`benchmark.preprocess`: clean a corpus of recordings for pre-training."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from benchmark.cleaning.settings import Cleaning
from benchmark.defaults import DEFAULT_SEED
from benchmark.papers.speed.preprocess import CleanedCorpus, clean_corpus
from benchmark.papers.speed.preprocess_inputs import as_paths, read_settings


def preprocess(
    inputs: str | Path | Sequence[str | Path],
    out: str | Path,
    *,
    cleaning: str | Path | Mapping[str, Any] | Cleaning = "speed",
    mains: float | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    seed: int = DEFAULT_SEED,
    export: str | None = None,
    report: bool = True,
) -> CleanedCorpus:
    """Clean recordings with SPEED, and add their windows to a store. What is there already is not done again.

    Parameters
    ----------
    inputs : path or list of paths
        Continuous recordings, or folders of them.
    out : path
        The store's folder. Give it again to resume, or to add recordings.
    cleaning : str, path or mapping, default "speed"
        A preset (`speed`, `speed-ica`, `baseline`), a YAML file of cleaning keys, or the keys themselves.
    mains : float, "auto" or "none", optional
        The mains frequency in hertz. It replaces that key of `cleaning`.
    jobs : int, optional
        Worker processes. Default: all cores.
    scheduler : str, optional
        The address of a Dask cluster, whose workers must see `inputs` and `out` at the same paths.
    seed : int, default 42
        Decides the draws of RANSAC and the start of ICA.
    export : {"edf", "fif"}, optional
        Also write each kept window as a file.
    report : bool, default True
        Write `report.html` and its plots into the store.

    Returns
    -------
    CleanedCorpus
        The store, what was kept and dropped, and the files that failed.

    Raises
    ------
    InputError
        If an input is missing, a setting is wrong, or `out` was made with other settings. A file that cannot be
        read raises nothing, and is listed in the result's `failed`.

    References
    ----------
    Gjølbye et al. (2024). SPEED: Scalable preprocessing of EEG data for self-supervised learning. arXiv:2408.08065.

    Examples
    --------
    >>> import mne, numpy as np
    >>> volts = 2e-5 * np.random.default_rng(0).standard_normal((3, 2500))
    >>> raw = mne.io.RawArray(volts, mne.create_info(["C3", "Cz", "C4"], 250, "eeg"), verbose="error")
    >>> _ = raw.save("sub-01_raw.fif", verbose="error")
    >>> keys = {"channels": ["C3", "Cz", "C4"], "window": 5, "ransac": False}
    >>> preprocess("sub-01_raw.fif", "corpus", cleaning=keys, mains=50, jobs=1, report=False)
    Kept 2 of 2 windows from 1 recording: 0.00 h of 1 subject, each window 3 channels by 5 s at 256 Hz.
    Store: ...corpus
    Details: ...log.csv
    """
    paths, (folder,) = as_paths(inputs, "inputs"), as_paths([out], "out")
    settings, kind = read_settings(cleaning, **({} if mains is None else {"mains": mains})), export and export.lower()
    return clean_corpus(paths, folder, settings, jobs=jobs, scheduler=scheduler, seed=seed, report=report, export=kind)
