"""What steps can ask for with `needs`, and how that changes as the trials pass through a pipeline."""

import sys
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.engine.inputs import facts_of
from benchmark.errors import Unsuitable
from benchmark.paradigms.epochs import info_of
from benchmark.paradigms.info import resampled, with_channels
from benchmark.paradigms.trials import Trials

_OF_TIME, _OF_CHANNELS = ("sfreq", "tmin", "times", "info"), ("channels", "info")


@dataclass(frozen=True)
class Facts:
    trials: Trials
    """Its `data` only gives the shape."""
    lost: dict[str, str] = field(default_factory=dict)
    """For each fact that is no longer known, why."""

    def for_step(self, step: object, names: set[str]) -> dict[str, Any]:
        if unknown := sorted(names & self.lost.keys()):
            raise Unsuitable(
                f"{step} needs '{unknown[0]}', but {self.lost[unknown[0]]} in a way that cannot be followed. Set that "
                "parameter yourself, or let the earlier step take and return MNE epochs."
            )
        trials = self.trials
        times = trials.tmin + np.arange(trials.data.shape[2] if trials.data.ndim > 2 else 0) / trials.sfreq
        return facts_of(trials) | {"times": times} | ({"info": info_of(trials)} if "info" in names else {})

    def after(self, step: object, before: Any, after: Any) -> "Facts":
        """`before` and `after` hold one trial as the step got it and as it left it."""
        if is_epochs(after):
            about = {"sfreq": after.info["sfreq"], "channels": tuple(after.ch_names), "tmin": float(after.tmin)}
            return Facts(replace(self.trials, data=after.get_data(), info=after.info.to_json_dict(), **about))
        before = before.get_data() if is_epochs(before) else before
        if not all(isinstance(one, np.ndarray) and one.ndim == before.ndim > 2 for one in (before, after)):
            return self  # features, of which the facts still tell the origin
        if before.shape[1:3] != self.trials.data.shape[1:3] or _is_symmetric(after[0]):
            return self
        old, new = (one[0].reshape(*one.shape[1:3], -1)[..., 0] for one in (before, after))
        trials, lost = replace(self.trials, data=after), dict(self.lost)
        rows, first, stride = _place_of(new, old) or (None, 0, 1)
        if rows is not None:
            info = trials.info and resampled(with_channels(trials.info, rows), trials.sfreq / stride)
            about = {"sfreq": trials.sfreq / stride, "tmin": trials.tmin + first / trials.sfreq, "info": info}
            return Facts(replace(trials, channels=tuple(trials.channels[row] for row in rows), **about), lost)
        for axis, names, what in ((0, _OF_CHANNELS, "channels"), (1, _OF_TIME, "samples")):
            if old.shape[axis] != new.shape[axis]:
                lost |= dict.fromkeys(names, f"{step} turns {old.shape[axis]} {what} into {new.shape[axis]}")
        return Facts(trials, lost)


def is_epochs(data: Any) -> bool:
    mne = sys.modules.get("mne")
    return mne is not None and not isinstance(data, np.ndarray) and isinstance(data, mne.BaseEpochs)


def _is_symmetric(trial: NDArray[Any]) -> bool:
    return trial.shape[0] == trial.shape[1] and bool(np.allclose(trial, trial.swapaxes(0, 1)))


def _place_of(new: NDArray[Any], old: NDArray[Any]) -> tuple[list[int], int, int] | None:
    """The channels, first sample and stride at which `new` stands in `old`, perhaps in another unit."""
    if new.shape[1] < 2:
        return None
    rescaled = old * np.abs(new).sum() / np.abs(old).sum()  # if no sample is lost
    for scaled in (old, old * 1e6, old / 1e6, rescaled):
        for row, first in np.argwhere(np.isclose(scaled, new[0, 0], rtol=1e-12, atol=0))[:100].tolist():
            for stride in np.flatnonzero(np.isclose(scaled[row, first + 1 :], new[0, 1], rtol=1e-12, atol=0))[:20] + 1:
                cut = scaled[:, first::stride][:, : new.shape[1]]
                if cut.shape[1] == new.shape[1]:
                    equal = np.isclose(new[:, None], cut[None], rtol=1e-12, atol=0).all(axis=2)
                    rows = equal.argmax(axis=1).tolist()
                    if equal.any(axis=1).all() and len(set(rows)) == len(rows):
                        return rows, first, int(stride)
    return None
