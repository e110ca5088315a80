"""What a dataset yields."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import mne


class Event(NamedTuple):
    """The moment that a trial is cut around.

    Parameters
    ----------
    sample : int
        Index into the recording's data: 0 is its first sample, whatever MNE's `first_samp` is.
    name : str
        Its class.
    duration : float
        Seconds; only a labelled stretch has one.

    Examples
    --------
    >>> Event(250, "left_hand").duration
    0.0
    """

    sample: int
    name: str
    duration: float = 0.0


@dataclass(frozen=True, kw_only=True)
class _Origin:
    subject: str
    session: str
    run: str
    source: str = ""
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Recording(_Origin):
    """One continuous run, in volts. Trials that touch an annotation starting with `bad` are left out and counted.

    Parameters
    ----------
    subject, session, run : str
        Its place in the dataset.
    source : str
        The file, for messages.
    notes : tuple of str
        What the user should be told about it, such as a unit that was inferred.
    raw : mne.io.Raw
        The signal.
    events : tuple of Event
        In any order.

    Examples
    --------
    >>> import mne, numpy as np
    >>> from benchmark.datasets.recording import Event
    >>> raw = mne.io.RawArray(np.zeros((1, 500)), mne.create_info(["Cz"], 100, "eeg"), verbose=False)
    >>> len(Recording(subject="1", session="1", run="1", raw=raw, events=(Event(100, "feet"),)).events)
    1
    """

    raw: "mne.io.BaseRaw"
    events: tuple[Event, ...]


@dataclass(frozen=True, kw_only=True)
class CutRecording(_Origin):
    """One run that exists only as trials.

    Parameters
    ----------
    subject, session, run : str
        Its place in the dataset.
    source : str
        The file, for messages.
    notes : tuple of str
        What the user should be told about it, such as a unit that was inferred.
    data : numpy.ndarray of shape (trials, channels, samples)
        In volts.
    sfreq : float
        The sampling rate, in hertz.
    channels : tuple of str
        Their names.
    labels : tuple of str
        The class of each trial.
    start : float
        Time of each trial's first sample, in seconds from its event.
    blocks : tuple of str, optional
        The block of each trial, if the data names any.
    info : mne.Info, optional
        MNE's description of `channels`, in their order: positions, bad marks, reference and filters.
    samples : tuple of int, optional
        Each trial's event in the recording that it was cut from, as in `mne.Epochs.events`.
    stretches : tuple of str, optional
        Trials that share a name here are windows of one trial, and stay on one side of every split.
    weights : tuple of float, optional
        What steps and scorers get as `sample_weight`.
    to_microvolts : float
        The factor that turns `data` into microvolts.
    epoching : dict, optional
        Of the epochs that they come from: `event_id`, `baseline`, and `raw_sfreq`, the rate at which `samples` count.

    Examples
    --------
    >>> import numpy as np
    >>> where = dict(subject="1", session="1", run="1")
    >>> CutRecording(**where, data=np.zeros((2, 1, 50)), sfreq=100, channels=("Cz",), labels=("a", "b")).start
    0.0
    """

    data: NDArray[np.float64]
    sfreq: float
    channels: tuple[str, ...]
    labels: tuple[str, ...]
    start: float = 0.0
    blocks: tuple[str, ...] | None = None
    info: "mne.Info | None" = None
    samples: tuple[int, ...] | None = None
    stretches: tuple[str, ...] | None = None
    weights: tuple[float, ...] | None = None
    to_microvolts: float = 1e6
    epoching: dict[str, Any] | None = None


@dataclass(frozen=True, kw_only=True)
class StretchedRecording(Recording):
    stretches: tuple[str, ...]
    """The name of each event's stretch. Events of a session that share one stay on one side of every split."""
