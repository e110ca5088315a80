import mne
import numpy as np
from scipy.signal import lfilter, welch

from benchmark.cleaning.channels import positions, select_channels
from benchmark.cleaning.corpus.windows import clean_window
from benchmark.cleaning.settings import TEN_TWENTY, Cleaning
from benchmark.cleaning.signals import Signals


def signals_of(raw):
    return Signals(raw.get_data(), raw.info["sfreq"], tuple(raw.ch_names))


def clean(raw, seed=0, **keys):
    settings = Cleaning(**keys)
    selection = select_channels(raw.info, settings)
    signals = Signals(raw.get_data(list(selection.indices)), raw.info["sfreq"], selection.names)
    return clean_window(signals, selection, settings, seed)


def simulated(seconds=20, sfreq=200.0, names=TEN_TWENTY, seed=0):
    """Simulated EEG: smooth fields of reddened noise, and a little noise in each sensor."""
    rng = np.random.default_rng(seed)
    n_samples = round(seconds * sfreq)
    places = positions(names)
    fields = np.column_stack([np.ones(len(names)), (places - places.mean(axis=0)) / 0.2])
    sources = lfilter([1], [1, -0.9], rng.normal(size=(4, n_samples)))
    data = 5e-6 * fields @ sources + 1e-6 * rng.normal(size=(len(names), n_samples))
    return mne.io.RawArray(data, mne.create_info(list(names), sfreq, "eeg"), verbose="error")


def power(data, sfreq, low, high):
    frequencies, density = welch(data, sfreq, nperseg=round(4 * sfreq))
    return density[:, (frequencies >= low) & (frequencies <= high)].sum()


def tone(data, sfreq, frequency):
    """Summed power of the sinusoid at exactly this frequency."""
    wave = np.exp(2j * np.pi * frequency * np.arange(data.shape[-1]) / sfreq)
    return np.sum(np.abs(data @ wave / len(wave)) ** 2)
