"""The SPEED chain for one stretch of signal: a window in the pre-training form, a recording in the downstream one."""

from typing import Any

import numpy as np

from benchmark.cleaning.channels import Selection
from benchmark.cleaning.settings import Cleaning
from benchmark.cleaning.signals import Floats, Mask, Signals
from benchmark.cleaning.steps.bad_channels import FEWEST_TO_COMPARE, Measures, any_of, criteria, measure, prep_bands
from benchmark.cleaning.steps.detrending import detrend
from benchmark.cleaning.steps.filtering import average_reference, band_pass, usable_band
from benchmark.cleaning.steps.ica import remove_artifacts
from benchmark.cleaning.steps.iclabel import require_iclabel
from benchmark.cleaning.steps.interpolation import to_targets
from benchmark.cleaning.steps.mains import Periodogram, detect_mains, remove_mains
from benchmark.cleaning.steps.quality import exceeded, quality_filters, quality_values
from benchmark.cleaning.steps.ransac import RansacImpossible, unpredictable
from benchmark.errors import Unsuitable

LOWEST_RATE = 32.0
_BAD_TIME = 0.05
_ABSURD_VOLTS = 1e9  # a damaged float counts as NaN: its square would overflow


class Dropped(Exception):
    """The stretch is too poor to keep. The message is one of a few reasons, so that reports can count them."""


def fewest_channels(selection: Selection) -> int:
    """Half of the targets: with fewer, most of the output would be made up."""
    return max(2, -(-len(selection.targets) // 2))


def check_suitable(sfreq: float, selection: Selection, settings: Cleaning) -> None:
    """Decline a recording that no window of could be cleaned."""
    if settings.preset == "baseline":
        if not set(selection.names) & set(selection.targets):
            raise Unsuitable("it has none of the target channels. List its own under the cleaning key 'channels'.")
        return
    low, high = usable_band(settings.band, sfreq)
    if sfreq < LOWEST_RATE or high <= low:
        raise Unsuitable(f"its sampling rate of {sfreq:g} Hz is too low to filter it from {low:g} Hz and judge it.")
    if len(selection.names) < fewest_channels(selection):
        raise Unsuitable(
            f"it has {len(selection.names)} EEG channels of known position, and restoring {len(selection.targets)} "
            f"targets needs at least {fewest_channels(selection)}. List its channels under the cleaning key "
            "'channels', or write `channels: own` there in a paradigm."
        )
    if settings.preset == "speed-ica":
        require_iclabel()
        if len(selection.names) < FEWEST_TO_COMPARE:
            raise Unsuitable(
                f"ICLabel needs scalp maps of at least {FEWEST_TO_COMPARE} channels. Use the preset speed."
            )


class Chain:
    """One use of the chain. `log` fills as `clean` goes, so it also tells how far a dropped window came."""

    def __init__(self, selection: Selection, settings: Cleaning, seed: int, *, may_drop: bool) -> None:
        self.selection, self.settings, self.seed, self.may_drop = selection, settings, seed % 2**32, may_drop
        self.limits = settings.quality if may_drop else None
        self.mains: float | None = None
        self.log: dict[str, Any] = {"notes": []}

    def clean(self, signals: Signals) -> Floats:
        """(targets, samples), still at the input's rate. Raises `Dropped`."""
        finite = (signals.data.max(axis=1) < _ABSURD_VOLTS) & (signals.data.min(axis=1) > -_ABSURD_VOLTS)
        self.log["bad"] = {"nan": signals.named(~finite)}
        if self.settings.preset == "baseline":
            if not set(signals.named(finite)) & set(self.selection.targets):
                raise Dropped("too few channels")
            return self._to_targets(signals.pick(finite), "zero")
        marked = np.isin(signals.names, self.selection.marked_bad)
        self.log["bad"]["marked"] = signals.named(marked)
        signals = self._enough(signals.pick(finite & ~marked))
        signals = self._without_mains(signals, n_unreadable=int(np.sum(~finite | marked)))
        signals = self._without_bad_channels(signals, "bad", gated=self.limits is not None)
        band = self.log["band"] = usable_band(self.settings.band, signals.sfreq)
        signals = signals.holding(average_reference(detrend(signals.data)))
        if self.settings.preset == "speed":  # filtering commutes with mixing channels, and the targets are fewer
            return band_pass(self._to_targets(signals, self.settings.interpolation), signals.sfreq, band)
        signals = self._without_artifacts(signals.holding(band_pass(signals.data, signals.sfreq, band)))
        signals = self._without_bad_channels(signals, "bad_after_ica", gated=False)
        return self._to_targets(signals, self.settings.interpolation)

    def _without_mains(self, signals: Signals, n_unreadable: int) -> Signals:
        spectrum = Periodogram(signals.data, signals.sfreq)
        given = self.settings.mains
        self.mains = detect_mains(spectrum) if given == "auto" else None if given == "none" else float(given)
        if self.limits:
            _, filtered, measures = self._look_at(signals, gated=True)
            self._gate("before", quality_values(signals.data, filtered[0], measures, n_unreadable))
        data, log = remove_mains(signals.data, spectrum, self.mains)
        self.log |= log
        return signals.holding(data)

    def _without_bad_channels(self, signals: Signals, key: str, gated: bool) -> Signals:
        low, filtered, measures = self._look_at(signals, gated)
        failed = criteria(measures, _BAD_TIME)
        if self.settings.ransac:
            failed["ransac"] = self._ransac(signals.holding(low), failed)
        good = ~any_of(failed)
        self.log[key] = self.log.get(key, {}) | {name: signals.named(bad) for name, bad in failed.items()}
        if not self.may_drop and good.sum() < fewest_channels(self.selection):
            self._note("too many channels look bad to restore them, so only flat ones were replaced")
            good = ~failed["flat"]
        rest = self._enough(signals.pick(good))
        if gated:  # the channels that stay are unchanged, and so is all that was measured on them
            self._gate("after", quality_values(rest.data, filtered[0][good], measures.pick(good)))
        return rest

    def _look_at(self, signals: Signals, gated: bool) -> tuple[Floats, list[Floats], Measures]:
        for_gate = [quality_filters(signals.sfreq, self.settings.band, self.mains)] if gated else []
        wide, low, *filtered = prep_bands(signals.data, signals.sfreq, *for_gate)
        return low, filtered, measure(wide, low, signals.sfreq)

    def _ransac(self, low: Signals, failed: dict[str, Mask]) -> Mask:
        usable, bad = ~failed["flat"], np.zeros_like(failed["flat"])
        trusted = ~(failed["deviation"] | failed["correlation"] | failed["dropout"])
        try:
            bad[usable] = unpredictable(low.pick(usable), trusted[usable], self.settings.ransac_correlation, self.seed)
        except RansacImpossible as reason:
            self._note(f"RANSAC was left out: {reason}")
        return bad

    def _without_artifacts(self, signals: Signals) -> Signals:
        signals, log = remove_artifacts(signals, self.settings.ica_solver, self.settings.ica_certainty, self.seed)
        self.log |= log | {"notes": self.log["notes"] + log["notes"]}
        share = len(log["components_removed"]) / len(log["component_labels"])
        if self.may_drop and share > (self.settings.ica_max_removed or 1):
            raise Dropped("too many components removed")
        return signals

    def _gate(self, when: str, values: dict[str, float]) -> None:
        assert self.limits is not None
        self.log[f"quality_{when}"] = values
        if names := exceeded(values, self.limits):
            raise Dropped(f"{', '.join(names).upper()} too high {when} cleaning")

    def _note(self, note: str) -> None:
        if note not in self.log["notes"]:
            self.log["notes"].append(note)

    def _enough(self, signals: Signals) -> Signals:
        if len(signals.names) < fewest_channels(self.selection):
            raise Dropped("too few channels")
        return signals

    def _to_targets(self, signals: Signals, method: str) -> Floats:
        targets = self.selection.targets
        missing = [name for name in targets if name not in signals.names]
        self.log["zeroed" if method == "zero" else "interpolated"] = missing
        self.log["extra"] = [name for name in signals.names if name not in targets]
        return to_targets(signals, targets, method)
