"""Faults planted in real recordings."""

import numpy as np
import pytest

from benchmark.cleaning.settings import TEN_TWENTY
from tests.cleaning.helpers import clean, power, tone

TIME = np.arange(9600) / 160


def test_flat_nan_noisy_and_uncorrelated_channels_are_found_and_restored(plain, window):
    raw = window("S004R04")
    data, at = raw.get_data(), raw.ch_names.index
    data[at("C3")] = 2e-4
    data[at("Cz"), 5000] = np.nan
    data[at("Fz"), 77] = 1e30
    data[at("P3")] += np.random.default_rng(0).normal(0, 300e-6, 9600)
    data[at("P4")] = data[at("P4"), ::-1].copy()
    data[at("O1")] = data[at("AF4")]  # plugged into the wrong socket: only its neighbours can tell
    cleaned, sound = clean(plain.holding(raw, data)), clean(raw)
    bad = cleaned.log["bad"]
    assert bad["flat"] == ["C3"] and bad["nan"] == ["Cz", "Fz"]
    assert "P3" in set(bad["hf_noise"]) & set(bad["deviation"])
    assert "P4" in bad["correlation"] and bad["ransac"] == ["O1"]
    assert cleaned.log["interpolated"] == ["Fz", "C3", "Cz", "P3", "P4", "O1"]
    agreement = np.corrcoef(cleaned.data, sound.data).diagonal(19)
    restored = np.isin(TEN_TWENTY, cleaned.log["interpolated"])
    assert agreement[~restored].min() > 0.95 and np.median(agreement[restored]) > 0.7


@pytest.mark.parametrize(("mains", "n_channels"), [(60, 64), (50, 64), (60, 19), (60, 4)])
def test_added_mains_noise_falls_by_20_db_and_spares_8_to_30_hz(plain, window, mains, n_channels):
    raw = window("S001R04")
    targets = TEN_TWENTY[-n_channels:]
    if n_channels < 64:
        raw.pick(targets)
    rng = np.random.default_rng(0)
    sizes, phases = rng.uniform(20e-6, 60e-6, (n_channels, 1)), rng.uniform(0, 6, (n_channels, 1))
    noisy = plain.holding(raw, raw.get_data() + sizes * np.sin(2 * np.pi * mains * TIME + phases))
    keys = {"channels": targets, "quality": None}
    cleaned = clean(noisy, **keys)
    assert cleaned.log["mains"] == mains
    # The same chain without the removal, and with the same channels left out, shows what the removal did.
    noisy.info["bads"] = sorted(plain.union(cleaned.log["bad"]))
    untreated = clean(noisy, mains="none", **keys)
    assert 10 * np.log10(tone(untreated.data, 256, mains) / tone(cleaned.data, 256, mains)) > 20
    assert power(cleaned.data, 256, 8, 30) == pytest.approx(power(untreated.data, 256, 8, 30), rel=0.05)


def test_ica_shrinks_blinks_at_the_frontal_channels_and_spares_the_rest(plain, window):
    raw = window("S002R04")
    places = np.array([channel["loc"][:3] for channel in raw.info["chs"]])
    field = (np.linalg.norm(places - [0, 0.11, 0.0], axis=1) + 0.02) ** -3
    peaks = np.arange(2, 58, 3.7)
    blinks = np.exp(-0.5 * ((TIME - peaks[:, None]) / 0.07) ** 2).sum(axis=0)
    blinking = plain.holding(raw, raw.get_data() + 200e-6 * np.outer(field / field.max(), blinks))
    without, with_ica = clean(blinking), clean(blinking, preset="speed-ica")

    def blink_size(cleaned):
        return cleaned.data[:2, np.round(peaks * 256).astype(int)].mean()

    assert blink_size(without) > 80e-6 and abs(blink_size(with_ica)) < 0.15 * blink_size(without)
    log = with_ica.log
    assert "eye blink" in [log["component_labels"][index] for index in log["components_removed"]]
    assert len(log["component_labels"]) == 63 - len(plain.union(log["bad"])) and "bad_after_ica" in log
    assert power(with_ica.data[-2:], 256, 8, 13) == pytest.approx(power(without.data[-2:], 256, 8, 13), rel=0.15)


def test_a_window_that_loses_too_many_components_is_dropped(window):
    raw = window("S001R04").pick(TEN_TWENTY)
    assert clean(raw, preset="speed-ica", ica_max_removed=0.01).log["reason"] == "too many components removed"


def test_a_ruined_window_is_dropped_with_its_reason(plain, window):
    raw = window("S004R04")
    shaken = clean(plain.holding(raw, raw.get_data() + np.random.default_rng(0).normal(0, 500e-6, (64, 9600))))
    assert shaken.data is None and shaken.log["reason"] == "OHA, THV, CHV, BCR too high before cleaning"
    assert clean(plain.holding(raw, np.zeros((64, 9600)))).log["reason"] == "BCR too high before cleaning"
    assert clean(plain.holding(raw, np.full((64, 9600), np.nan))).log["reason"] == "too few channels"


@pytest.mark.parametrize(("method", "in_mne"), [("spline", "spline"), ("minimum-norm", "MNE")])
def test_a_removed_channel_is_restored_as_mne_restores_it(plain, window, method, in_mne):
    from benchmark.cleaning.steps.interpolation import to_targets
    from tests.cleaning.helpers import signals_of

    raw = plain.band_pass(window("S001R04")).set_eeg_reference("average", verbose="error")
    truth = raw.get_data("C3")[0]
    raw.drop_channels("C3")
    restored, by_mne = to_targets(signals_of(raw), ["C3"], method)[0], plain.interpolate(raw, ["C3"], in_mne)[0]
    np.testing.assert_allclose(restored, by_mne, rtol=0, atol=1e-9)
    assert np.corrcoef(restored, truth)[0, 1] > 0.8
