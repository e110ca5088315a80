"""The pre-training form: a recording is read, judged and cleaned one window at a time."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from benchmark.cleaning.chain import Chain, Dropped
from benchmark.cleaning.channels import Selection
from benchmark.cleaning.corpus.spectra import level
from benchmark.cleaning.settings import Cleaning
from benchmark.cleaning.signals import Floats, Signals
from benchmark.cleaning.steps.resampling import resample
from benchmark.datasets.readers.opening import explaining
from benchmark.digests import digest
from benchmark.errors import describe

if TYPE_CHECKING:
    import mne

ERROR = "error"
"""The reason given for a window on which a step failed."""


class Window(NamedTuple):
    data: Floats | None
    """(targets, samples) in volts; None if the window was dropped."""
    log: dict[str, Any]
    levels: Floats | None = None
    """(2, frequencies): the spectrum of the recorded target channels before and after."""


def clean_windows(
    raw: "mne.io.BaseRaw", selection: Selection, settings: Cleaning, seed: int, source: Path
) -> Iterator[tuple[tuple[float, float], Window]]:
    """Each whole window with its span in seconds. Random choices follow the seed, file name and its number alone."""
    sfreq = raw.info["sfreq"]
    length = round(settings.window * sfreq)
    marked = np.array([text.lower().startswith("bad") for text in raw.annotations.description], dtype=bool)
    bad_starts = raw.annotations.onset[marked] - raw.first_time
    bad_stops = bad_starts + raw.annotations.duration[marked]
    for number, start in enumerate(range(0, raw.n_times - length + 1, length)):
        with explaining(source):
            data = raw.get_data(list(selection.indices), start, start + length)
        own_seed = int(digest(seed, source.name, number)[:8], 16)
        window = clean_window(Signals(data, sfreq, selection.names), selection, settings, own_seed)
        span = start / sfreq, (start + length) / sfreq
        if np.any((bad_starts < span[1]) & (bad_stops > span[0])):
            window.log["notes"].append("overlaps a gap or a stretch that is annotated as bad")
        yield span, window


def clean_window(signals: Signals, selection: Selection, settings: Cleaning, seed: int) -> Window:
    chain = Chain(selection, settings, seed, may_drop=True)
    try:
        data = chain.clean(signals)
    except Dropped as reason:
        return Window(None, chain.log | {"reason": str(reason)})
    except (ValueError, ArithmeticError) as error:  # one strange minute must not cost a day of recording
        return Window(None, chain.log | {"reason": ERROR, "error": describe(error)})
    data = resample(data, Fraction(settings.n_samples, data.shape[1]), settings.resampler)
    recorded = set(signals.names).intersection(selection.targets).difference(chain.log["bad"]["nan"])
    if not recorded:
        return Window(data, chain.log)
    before = level(signals.pick(np.isin(signals.names, list(recorded))).data, signals.sfreq)
    after = level(data[np.isin(selection.targets, list(recorded))], settings.sfreq)
    after[np.isnan(before)] = np.nan  # so that both means cover the same windows in a corpus of mixed rates
    return Window(data, chain.log, np.stack([before, after]))
