"""Units of voltage: reading their names, and inferring one from the size of a signal."""

import re
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import mne

VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6, "nV": 1e-9}
USUAL = 15e-6  # volts; the amplitude of scalp EEG
PLAUSIBLE = (0.3e-6, 1000e-6)
INFERRED = "No unit is stated; from the size of the signal it was taken as"

_PREFIXES = {"": "V", "m": "mV", "milli": "mV", "n": "nV", "nano": "nV"} | dict.fromkeys(("u", "μ", "micro"), "uV")
_WINDOWS = 7


class Assumption(str):
    """A note that is likely to hold for every file of a dataset, and so is told once."""


def unit_name(text: str) -> str | None:
    """The key in `VOLTS` for any spelling of a voltage, such as `µV` or `microvolts`."""
    found = re.fullmatch(r"(.*?)[ -]?(v|volts?)", text.strip().casefold())
    return _PREFIXES.get(found[1]) if found else None


def volts_in(unit: str) -> float:
    """The size of a unit such as `uV`, or of a multiple such as `0.1 uV`."""
    factor, _, name = unit.rpartition(" ")
    return float(factor or 1) * VOLTS[name]


def scaled_unit(text: str) -> str | None:
    """As `unit_name`, but a positive number may come first, as in `0.1 µV`."""
    found = re.fullmatch(r"(\d*\.?\d+(?:e[-+]?\d+)?)?\s*(\D+)", text.strip(), re.IGNORECASE)
    if not found or not (name := unit_name(found[2])) or not 0 < float(found[1] or 1) < np.inf:
        return None
    return f"{found[1]} {name}" if found[1] else name


def amplitude(windows: NDArray[np.floating]) -> float:
    """The usual standard deviation of (..., samples), without offset and slope. Flat and missing parts do not count."""
    if windows.shape[-1] < 3:
        return 0.0
    time = np.linspace(-1, 1, windows.shape[-1])
    with np.errstate(invalid="ignore", over="ignore"):
        centred = windows - windows.mean(axis=-1, keepdims=True)
        spread = (centred - (centred @ time / (time @ time))[..., None] * time).std(axis=-1)
        live = spread[np.isfinite(spread) & (np.ptp(windows, axis=-1) > 0)]
    return float(np.median(live)) if live.size else 0.0


def sampled_amplitude(signal: "mne.io.BaseRaw | NDArray[np.floating]", sfreq: float, picks: list[int]) -> float:
    """The amplitude of some channels, from a few seconds that are spread over the recording."""
    total = signal.shape[1] if isinstance(signal, np.ndarray) else signal.n_times
    length = min(total, max(round(sfreq), 16))
    starts = np.unique(np.linspace(0, total - length, _WINDOWS).astype(int)).tolist()
    if isinstance(signal, np.ndarray):
        return amplitude(np.stack([signal[picks, start : start + length] for start in starts]))
    return amplitude(np.stack([signal.get_data(picks, start, start + length, verbose="error") for start in starts]))


def infer_unit(size: float) -> tuple[str, str]:
    """The unit in which an amplitude of `size` is nearest that of EEG, and a sentence that announces it."""
    unit = min(("V", "mV", "uV"), key=lambda name: abs(np.log(size * VOLTS[name] / USUAL))) if size else "uV"
    note = f"{INFERRED} {unit}. To declare it, set 'unit'."
    return unit, Assumption(note)


def to_volts(data: NDArray[np.float64], sfreq: float, units: dict[int, str | None]) -> list[str]:
    """Scale these rows of (channels, samples) in place. Those with no unit share an inferred one, and a note."""
    unknown = [row for row, unit in units.items() if unit is None]
    inferred, *notes = infer_unit(sampled_amplitude(data, sfreq, unknown)) if unknown else ("V",)
    for row, unit in units.items():
        data[row] *= volts_in(unit or inferred)
    return notes


def doubt_about(volts: float) -> list[str]:
    """A warning if this amplitude is not that of EEG."""
    if not volts or PLAUSIBLE[0] <= volts <= PLAUSIBLE[1]:
        return []
    power = round(float(np.log10(volts / USUAL)) / 3) * 3 or (3 if volts > USUAL else -3)
    size = f"{10 ** abs(power):,} times too {'large' if power > 0 else 'small'}"
    return [Assumption(f"The signal is roughly {size} for EEG. If its unit is wrong, set 'unit'.")]
