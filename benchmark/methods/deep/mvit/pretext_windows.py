"""Windows without labels, and the file that carries them to the workers."""

import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.atomic import replacing
from benchmark.datasets.channels import match_channels
from benchmark.errors import InputError

_FORMAT = 1


@dataclass(frozen=True)
class Unlabelled:
    data: NDArray[np.float32]
    """(windows, channels, samples) in microvolts."""
    subjects: NDArray[np.str_]
    """One for each window."""
    channels: tuple[str, ...]
    sfreq: float

    def save(self, path: Path) -> None:
        with replacing(path) as scratch, scratch.open("wb") as file:
            np.savez(file, format=_FORMAT, **vars(self))


def read_windows(
    path: str | Path, shape: Sequence[int], sfreq: float | None, channels: Sequence[str] | None
) -> tuple[NDArray[np.float32], NDArray[np.str_]]:
    """The windows and their subjects, in the form of trials of this (channels, samples) shape."""
    saved = _read(path, "data", "subjects", "channels", "sfreq")
    own = saved["channels"].tolist()
    order = match_channels(channels or own, own)
    data = saved["data"] if None in order else saved["data"][:, np.array(order)]
    if None in order or data.shape[1:] != tuple(shape) or not np.isclose(saved["sfreq"], sfreq or saved["sfreq"]):
        raise InputError(
            f"{path}: holds windows of {data.shape[2]} samples at {saved['sfreq']:g} Hz of the channels "
            f"{', '.join(own)}, and the trials differ. Cut both with the same paradigm."
        )
    return data, saved["subjects"]


def read_subjects(path: str | Path) -> list[str]:
    return list(dict.fromkeys(_read(path, "subjects")["subjects"].tolist()))


def _read(path: str | Path, *names: str) -> dict[str, Any]:
    try:
        with np.load(Path(path).expanduser()) as file:
            version = int(file["format"])
            if version <= _FORMAT:
                return {name: file[name] for name in names}
    except (OSError, ValueError, EOFError, KeyError, TypeError, zipfile.BadZipFile):
        raise InputError(
            f"{path}: is damaged, or holds no unlabelled windows. Have the study cut them again."
        ) from None
    raise InputError(f"{path}: has format {version}, and this release reads up to {_FORMAT}. Upgrade bci-benchmark.")
