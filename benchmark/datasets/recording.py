"""What a dataset yields."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import mne


class Event(NamedTuple):
    sample: int
    """Index into the recording's data: 0 is its first sample, whatever MNE's `first_samp` is."""
    name: str
    duration: float = 0.0
    """Seconds; only a labelled stretch has one."""


@dataclass(frozen=True, kw_only=True)
class _Origin:
    subject: str
    session: str
    run: str
    source: str = ""
    """The file, for messages."""
    notes: tuple[str, ...] = ()
    """What the user should be told about it, such as a unit that was inferred."""


@dataclass(frozen=True, kw_only=True)
class Recording(_Origin):
    """One continuous run, in volts. Trials that touch an annotation starting with `bad` are left out and counted."""

    raw: "mne.io.BaseRaw"
    events: tuple[Event, ...]


@dataclass(frozen=True, kw_only=True)
class CutRecording(_Origin):
    """One run that exists only as trials."""

    data: NDArray[np.float64]
    """(trials, channels, samples), in volts."""
    sfreq: float
    channels: tuple[str, ...]
    labels: tuple[str, ...]
    start: float = 0.0
    """Time of each trial's first sample, in seconds from its event."""
    blocks: tuple[str, ...] | None = None
    """The block of each trial, if the data names any."""
    info: "mne.Info | None" = None
    """MNE's description of `channels`, in their order: positions, bad marks, reference and filters."""


@dataclass(frozen=True, kw_only=True)
class StretchedRecording(Recording):
    stretches: tuple[str, ...]
    """The name of each event's stretch. Events of a session that share one stay on one side of every split."""
