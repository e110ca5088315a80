"""Writes the windows of a shard as EDF or FIF, one file each: windows were cleaned apart and do not join up."""

import shutil
from pathlib import Path

from benchmark.atomic import replacing
from benchmark.cleaning.corpus.shards import open_hdf5
from benchmark.cleaning.settings import Cleaning
from benchmark.errors import InputError, require_extra, suggest

FORMATS = {"edf": ".edf", "fif": "_raw.fif"}


def check_export(kind: str, settings: Cleaning) -> None:
    if kind not in FORMATS:
        raise InputError(f"windows cannot be exported as {kind!r}. {suggest(kind, FORMATS)}")
    if kind == "edf":
        require_extra("cleaning", "edfio", "Export to EDF")
        if settings.window % 1 or settings.sfreq % 1:
            raise InputError("EDF holds whole seconds at a whole sampling rate. Export as fif, or round these keys.")


def export_shard(path: Path, settings: Cleaning, kind: str) -> None:
    """Files that are there already are left as they are."""
    import mne

    info = mne.create_info(list(settings.channels), settings.sfreq, "eeg")
    with open_hdf5(path) as shard:
        for row, (start, _) in enumerate(shard["spans"]):
            target = _folder(path, kind) / f"{round(start):06d}s{FORMATS[kind]}"
            if target.exists():
                continue
            raw = mne.io.RawArray(shard["data"][row], info, verbose="error")
            with replacing(target) as scratch:
                if kind == "fif":
                    raw.save(scratch, verbose="error")
                else:
                    raw.export(scratch, "edf", physical_range="channelwise", verbose="error")


def remove_exports(shard: Path) -> None:
    for kind in FORMATS:
        shutil.rmtree(_folder(shard, kind), ignore_errors=True)


def _folder(shard: Path, kind: str) -> Path:
    return shard.parents[1] / kind / shard.stem
