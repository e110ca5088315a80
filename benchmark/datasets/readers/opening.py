"""Opens a file with the reader of its format, and turns every failure into a message that names the file."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from benchmark.datasets.readers import native
from benchmark.datasets.readers.array_files import read_arrays
from benchmark.datasets.readers.bci2000 import read_bci2000
from benchmark.datasets.readers.contents import Continuous, Cut, Hints
from benchmark.datasets.readers.delimited import read_delimited
from benchmark.datasets.readers.edf import read_edf
from benchmark.datasets.readers.eeglab import read_eeglab
from benchmark.datasets.readers.formats import format_of
from benchmark.datasets.readers.marks import ANNOTATIONS, JOINS, mark_gaps, marks_of_annotations, marks_of_stimulus
from benchmark.datasets.readers.xdf import read_xdf
from benchmark.errors import InputError, describe

if TYPE_CHECKING:
    import mne

_READERS: dict[str, Callable[[Path, Hints], Continuous | Cut | list[Continuous | Cut]]] = {
    "EDF": read_edf,
    "BDF": read_edf,
    "GDF": native.read_gdf,
    "BrainVision": native.read_brainvision,
    "EEGLAB": read_eeglab,
    "EGI": native.read_egi,
    "FIF": native.read_fif,
    "XDF": read_xdf,
    "text": read_delimited,
    "MAT": read_arrays,
    "NPZ": read_arrays,
    "NPY": read_arrays,
    "BCI2000": read_bci2000,
}
_SUM_OF_LINES = ("STI 014", "STI101")


def read_raw(path: str | Path, preload: bool = False) -> "mne.io.BaseRaw":
    """A continuous recording in volts. It is read from disk as needed, except for text, XDF and arrays."""
    with explaining(Path(path)):
        signal, *others = _open(Path(path), Hints())
        if others:
            raise InputError(f"holds {len(others) + 1} runs. Give a file with one continuous recording.")
        if isinstance(signal, Cut):
            raise InputError("holds trials that are already cut. Give a continuous recording.")
        _mark_joins(signal)
        return signal.raw.load_data() if preload else signal.raw


def read_file(path: Path, hints: Hints | None = None) -> list[Continuous | Cut]:
    """The signal of each run in a file, with the events that are inside it."""
    hints = hints or Hints()
    with explaining(path):
        signals = _open(path, hints)
        for signal in signals:
            if isinstance(signal, Continuous):
                add_marks(signal, hints, biosemi=path.suffix.lower() == ".bdf")
        return signals


def add_marks(signal: Continuous, hints: Hints, biosemi: bool = False) -> None:
    """Collect the events of the annotations and of the stimulus channels."""
    raw = signal.raw
    if annotated := marks_of_annotations(raw):
        signal.marks[ANNOTATIONS] = annotated
    _mark_joins(signal)
    triggers = [name for name, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True) if kind == "stim"]
    triggers = [name for name in triggers if name in _SUM_OF_LINES] or triggers
    named = [name for name in raw.ch_names if hints.holds_events(name)]
    for name in named or triggers:
        values = raw.get_data([raw.ch_names.index(name)])[0]
        if raw.get_channel_types([raw.ch_names.index(name)]) != ["stim"]:
            raw.set_channel_types({name: "stim"}, on_unit_change="ignore")
            values = values * 1e6 if abs(values).max() < 0.5 else values  # it was scaled as if it were microvolts
        signal.marks[name] = marks_of_stimulus(values, raw.info["sfreq"], biosemi)


@contextmanager
def explaining(source: Path | str) -> Iterator[None]:
    """Keep MNE quiet, and name `source` in any error."""
    import mne

    try:
        with mne.use_log_level("error"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError as error:
        raise (error if str(error).startswith(str(source)) else type(error)(f"{source}: {error}")) from None
    except (PermissionError, FileNotFoundError) as error:
        raise InputError(f"{source}: cannot be read ({describe(error)}). Check its files and permissions.") from None
    except ImportError as error:
        raise InputError(f"{source}: reading it needs another package ({describe(error)}). Install that.") from None
    except Exception as error:  # each library fails in its own way on a damaged file
        raise InputError(
            f"{source}: cannot be read ({describe(error)[:200].rstrip('.')}). It may be damaged, cut short or of "
            "another format: copy or export it again."
        ) from None


def _open(path: Path, hints: Hints) -> list[Continuous | Cut]:
    import mne

    kind = format_of(path)
    with warnings.catch_warnings(record=True) as caught, mne.use_log_level("warning"), _no_log():
        warnings.simplefilter("always")
        signal = _READERS[kind](path, hints)
    if isinstance(signal, list):
        return signal
    for text in (str(warning.message) for warning in caught):
        if "Invalid tag" in text:
            raise InputError("ends in the middle of its data. It was cut short: copy it again.")
        lost = re.match(r"Omitted (\d+) annotation", text)
        if lost and not (isinstance(signal, Continuous) and signal.clock is not None):
            signal.notes.append(f"{lost[1]} annotation(s) lie outside the recording and were left out.")
    if isinstance(signal, Continuous) and not signal.raw.preload:
        signal.raw.get_data(start=signal.raw.n_times - 1)  # fails now, and by name, if the end is missing
    return [signal]


@contextmanager
def _no_log() -> Iterator[None]:
    """MNE raises its warnings only at a level at which it may print them as well."""
    from mne.utils import logger

    def refuse(record: object) -> bool:
        return False

    logger.addFilter(refuse)
    try:
        yield
    finally:
        logger.removeFilter(refuse)


def _mark_joins(signal: Continuous) -> None:
    joins = [mark.sample for mark in marks_of_annotations(signal.raw) if mark.text in JOINS]
    signal.notes += mark_gaps(signal.raw, joins)
