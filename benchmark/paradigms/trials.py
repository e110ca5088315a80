"""What a paradigm returns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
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

    def __len__(self) -> int:
        return len(self.label)

    def columns(self) -> dict[str, NDArray[Any]]:
        """Give all fields.

        Returns
        -------
        dict
            By name, an array of shape (trials,).
        """
        return {field.name: getattr(self, field.name) for field in fields(self)}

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
        return cls(**{f.name: np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(cls)})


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
    notes: tuple[str, ...] = ()
    """What the user should be told, such as trials that were left out."""
    source: str = ""
    """The file or subject, for messages."""
    checksum: str = ""
    """Of the files that they were cut from, if the dataset gives one."""

    def digest(self) -> str:
        """Of all that an estimator or a split can see."""
        origins = {name: column.tolist() for name, column in self.origins.columns().items()}
        return digest(self.data, origins, self.sfreq, self.channels, self.tmin, self.facts)
