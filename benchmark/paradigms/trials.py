"""What a paradigm returns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from benchmark.digests import digest

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Origins:
    """The label of each trial and where it comes from. Every field has one entry a trial, in recording order.

    Parameters
    ----------
    label, dataset, subject, session, run : numpy.ndarray of str, shape (trials,)
        The class of each trial, and its place.
    block : numpy.ndarray of str, shape (trials,)
        Empty where the data names none.
    start, stop : numpy.ndarray of float, shape (trials,)
        Seconds from the start of the run to the trial's first and last sample. NaN for trials that came cut.
    stretch : numpy.ndarray of str, shape (trials,)
        Trials of a session that share a name here stay on one side of every split. Empty for independent trials.
    sample : numpy.ndarray of int, shape (trials,), optional
        The event's sample, as MNE counts it in the run.
    weight : numpy.ndarray of float, shape (trials,), optional
        The user's `sample_weight`.
    values : dict, optional
        For each class, what the user's own labels call it: a number, a truth value or a text.

    Examples
    --------
    >>> import numpy as np
    >>> from benchmark.paradigms.trials import Origins
    >>> texts = {name: np.full(4, "") for name in ("dataset", "subject", "run", "block", "stretch")}
    >>> origins = Origins(label=np.array(list("abab")), session=np.array(list("1122")), **texts,
    ...                   start=np.arange(4.0), stop=np.arange(4.0) + 0.5)
    >>> origins.groups("session").tolist()
    [0, 0, 1, 1]
    """

    label: NDArray[np.str_]
    dataset: NDArray[np.str_]
    subject: NDArray[np.str_]
    session: NDArray[np.str_]
    run: NDArray[np.str_]
    block: NDArray[np.str_]
    start: NDArray[np.float64]
    stop: NDArray[np.float64]
    stretch: NDArray[np.str_]
    sample: NDArray[np.int64] | None = None
    weight: NDArray[np.float64] | None = None
    values: dict[str, Any] | None = None

    def __len__(self) -> int:
        return len(self.label)

    @property
    def y(self) -> NDArray[Any]:
        """The labels as the user gave them. Classes are counted in their order."""
        return self.label if self.values is None else np.array([self.values[name] for name in self.label.tolist()])

    @property
    def classes(self) -> NDArray[np.str_]:
        """The names of the classes, in the order of `numpy.unique(y)`."""
        return self.label[np.unique(self.y, return_index=True)[1]]

    @property
    def codes(self) -> NDArray[np.intp]:
        """Each trial's place among `classes`."""
        return np.unique(self.y, return_inverse=True)[1]

    def columns(self) -> dict[str, NDArray[Any]]:
        """Give the fields that have an entry for each trial.

        Returns
        -------
        dict
            By name, an array of shape (trials,).
        """
        return {name: column for name, column in vars(self).items() if isinstance(column, np.ndarray)}

    def take(self, index: NDArray[Any]) -> Self:
        """Choose some trials.

        Parameters
        ----------
        index : numpy.ndarray
            Their positions, or a mask.

        Returns
        -------
        Origins
            Those of the chosen trials.
        """
        return replace(self, **{name: column[index] for name, column in self.columns().items()})

    def groups(self, *names: str) -> NDArray[np.intp]:
        """Number each distinct combination of the named fields, in order of first appearance.

        Parameters
        ----------
        *names : str
            Fields, such as `subject` and `session`.

        Returns
        -------
        numpy.ndarray of int, shape (trials,)
            From 0.
        """
        numbers: dict[tuple[str, ...], int] = {}
        rows = zip(*(getattr(self, name).tolist() for name in names), strict=True)
        return np.array([numbers.setdefault(row, len(numbers)) for row in rows], dtype=np.intp)

    def table(self, *more: str) -> "pd.DataFrame":
        """Make a table like MOABB's metadata: subjects are numbers if all their names are.

        Parameters
        ----------
        *more : str
            Further fields.

        Returns
        -------
        pandas.DataFrame
            A row for each trial: subject, session and run, and block and stretch where there are any.
        """
        import pandas as pd

        names = ["subject", "session", "run", *(name for name in ("block", "stretch") if any(getattr(self, name)))]
        columns = {name: getattr(self, name) for name in [*names, *more]}
        if all(re.fullmatch(r"0|[1-9][0-9]{0,17}", name) for name in set(self.subject.tolist())):
            columns["subject"] = self.subject.astype(np.int64)
        return pd.DataFrame(columns)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """Put sets of trials one after another.

        Parameters
        ----------
        parts : sequence of Origins
            The sets.

        Returns
        -------
        Origins
            Those of all trials.
        """
        columns = [part.columns() for part in parts]
        if any("weight" in one for one in columns):
            columns = [{"weight": np.ones(len(one["label"]))} | one for one in columns]
        shared = [name for name in columns[0] if all(name in one for one in columns)]
        values = parts[0].values if all(part.values == parts[0].values for part in parts) else None
        return cls(**{name: np.concatenate([one[name] for one in columns]) for name in shared}, values=values)


@dataclass(frozen=True, kw_only=True)
class Trials:
    data: NDArray[np.float64]
    """(trials, channels, samples) in microvolts; a filter bank adds a last axis of bands."""
    origins: Origins
    sfreq: float
    channels: tuple[str, ...]
    tmin: float
    """Time of the first sample, in seconds from the event."""
    facts: dict[str, Any]
    """JSON-like values that estimators may ask for by name. See `benchmark.engine.inputs`."""
    info: dict[str, Any] | None = None
    """All that MNE says about `channels`, as `Info.to_json_dict` gives it."""
    epoching: dict[str, Any] = field(default_factory=dict)
    """What else MNE's epochs would hold: `event_id`, `baseline`, `raw_sfreq` and `standard_positions`."""
    left_out: tuple[str, ...] = ()
    """The channels that are missing because they are bad."""
    notes: tuple[str, ...] = ()
    """What the user should be told, such as trials that were left out."""
    source: str = ""
    """The file or subject, for messages."""
    checksum: str = ""
    """Of the files that they were cut from, if the dataset gives one."""

    def digest(self) -> str:
        """Of all that an estimator or a split can see."""
        origins = {name: column.tolist() for name, column in self.origins.columns().items()}
        context = [self.origins.values, self.info, self.epoching]
        return digest(self.data, origins, self.sfreq, self.channels, self.tmin, self.facts, context)
