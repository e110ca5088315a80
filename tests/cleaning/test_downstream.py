from dataclasses import replace

import mne
import numpy as np
import pytest

from benchmark.cleaning import downstream
from benchmark.cleaning.downstream import clean_recording
from benchmark.cleaning.settings import TEN_TWENTY, Cleaning
from benchmark.datasets.recording import Event, Recording
from benchmark.errors import Unsuitable
from tests.cleaning.helpers import simulated

SPEED = Cleaning()


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("BENCHMARK_CACHE", str(tmp_path))
    return tmp_path / "cleaned"


def recording(raw, data=None, seconds=(10.013, 15.5, 22.207)):
    raw = mne.io.RawArray(raw.get_data() if data is None else data, raw.info, first_samp=777, verbose="error")
    events = tuple(Event(round(at * raw.info["sfreq"]), "ab"[number % 2]) for number, at in enumerate(seconds))
    return Recording(subject="1", session="1", run="1", source="run.edf", raw=raw, events=events)


@pytest.mark.parametrize(("preset", "sfreq"), [("speed", 160.0), ("speed", 500.0), ("baseline", 249.73)])
def test_events_and_bad_stretches_stay_on_their_samples(preset, sfreq):
    raw = simulated(40, sfreq)
    data = raw.get_data()
    for event in recording(raw).events:
        data[:7] += 3e-3 * np.exp(-0.5 * ((np.arange(raw.n_times) - event.sample) / (0.012 * sfreq)) ** 2)
    given = recording(raw, data)
    given.raw.set_annotations(mne.Annotations([1, 17], [1, 2], ["bad early", "bad cough"]))
    cleaned = clean_recording(given, Cleaning(preset=preset, ransac=False), (-0.5, 4.5), seed=0)
    assert cleaned.raw.ch_names == list(TEN_TWENTY) and cleaned.raw.info["sfreq"] == 256
    assert [event.name for event in cleaned.events] == ["a", "b", "a"]
    for event in cleaned.events:
        assert abs(cleaned.raw.get_data("Fp1")[0, event.sample - 128 : event.sample + 128].argmax() - 128) <= 1
    assert cleaned.events[0].sample == pytest.approx(1.5 * 256, abs=2)
    assert cleaned.raw.n_times - cleaned.events[-1].sample == pytest.approx(5.5 * 256, abs=2)
    (mark,) = cleaned.raw.annotations
    assert (mark["onset"] - given.raw.first_time, mark["duration"]) == pytest.approx((17, 2), abs=0.01)
    assert cleaned.raw.first_time - given.raw.first_time == pytest.approx(10.013 - 1.5, abs=0.01)
    np.testing.assert_array_equal(given.raw.get_data(), data)


def test_the_crop_keeps_the_windows_of_a_state_that_no_event_ends():
    given = recording(simulated(30), seconds=(5, 15))
    cleaned = clean_recording(given, Cleaning(preset="baseline"), (0, 1), seed=0, onsets=[400, 5000])
    assert (cleaned.events[0].sample, cleaned.raw.n_times) == (4 * 256, 26 * 256)


def test_cleaned_channels_keep_a_position():
    given, baseline = recording(simulated(30)), Cleaning(preset="baseline")
    standard = mne.create_info(list(TEN_TWENTY), 256, "eeg").set_montage("colin27_1020")

    def places(info):
        return np.array([channel["loc"][:3] for channel in info["chs"]])

    cleaned = clean_recording(given, baseline, (0, 1), seed=0).raw
    np.testing.assert_allclose(places(cleaned.info), places(standard), atol=1e-6)
    measured = dict(zip(given.raw.ch_names, 1.1 * places(standard), strict=True))
    given.raw.set_montage(mne.channels.make_dig_montage(measured, coord_frame="head"))
    own = clean_recording(given, Cleaning(preset="baseline", channels="own"), (0, 1), seed=0).raw
    np.testing.assert_allclose(places(own.info), 1.1 * places(standard), atol=1e-6)


def test_nothing_is_dropped_however_poor():
    raw = simulated(30)
    given = recording(raw, np.random.default_rng(0).normal(0, 1e-3, (19, 6000)))
    cleaned = clean_recording(given, SPEED, (0, 3), seed=0)
    assert len(cleaned.events) == 3 and any("too many channels look bad" in note for note in cleaned.notes)


def test_a_lost_packet_is_marked_and_spoils_nothing_else():
    raw = simulated(30)
    data = raw.get_data()
    data[:, 3800:3810] = np.nan
    cleaned = clean_recording(recording(raw, data), SPEED, (0, 3), seed=0)
    (mark,) = cleaned.raw.annotations
    assert mark["description"] == "BAD_gap" and np.isfinite(cleaned.raw.get_data()).all()
    assert mark["onset"] - cleaned.raw.first_time - cleaned.events[1].sample / 256 == pytest.approx(3.5, abs=0.01)


def test_labels_do_not_change_the_signal(cache):
    given = recording(simulated(30))
    first = clean_recording(given, SPEED, (0, 3), seed=0)
    next(cache.iterdir()).unlink()
    renamed = replace(given, events=tuple(event._replace(name="z") for event in given.events))
    np.testing.assert_array_equal(clean_recording(renamed, SPEED, (0, 3), seed=0).raw.get_data(), first.raw.get_data())


def test_the_cache_follows_content_settings_and_seed_and_survives_damage(cache, monkeypatch):
    runs = []
    chain = downstream.Chain
    monkeypatch.setattr(downstream, "Chain", lambda *given, **keys: runs.append(1) or chain(*given, **keys))
    given = recording(simulated(30))
    first = clean_recording(given, SPEED, (0, 3), seed=0)
    again = clean_recording(replace(given, source="moved.edf"), SPEED, (0, 3), seed=0)
    assert len(runs) == 1 and again.notes == first.notes
    np.testing.assert_array_equal(again.raw.get_data(), first.raw.get_data())
    (entry,) = cache.iterdir()
    entry.write_bytes(entry.read_bytes()[:5000])
    np.testing.assert_array_equal(clean_recording(given, SPEED, (0, 3), seed=0).raw.get_data(), first.raw.get_data())
    clean_recording(given, SPEED, (0, 3), seed=1)
    clean_recording(given, Cleaning(mains=50), (0, 3), seed=0)
    clean_recording(recording(simulated(30, seed=1)), SPEED, (0, 3), seed=0)
    assert len(runs) == 5 and len(list(cache.iterdir())) == 4


def test_few_channels_are_refused_with_the_fix_and_work_as_their_own():
    headband = recording(simulated(30, names=["TP9", "AF7", "AF8", "TP10"]))
    with pytest.raises(Unsuitable, match=r"run.edf cannot be cleaned: it has 4 EEG channels.*channels: own"):
        clean_recording(headband, SPEED, (0, 1), seed=0)
    with pytest.raises(Unsuitable, match="at least 8 channels"):
        clean_recording(headband, Cleaning(preset="speed-ica", channels="own"), (0, 1), seed=0)
    cleaned = clean_recording(headband, Cleaning(channels="own"), (0, 1), seed=0)
    assert cleaned.raw.ch_names == headband.raw.ch_names and any("shrinkage" in note for note in cleaned.notes)
    np.testing.assert_allclose(cleaned.raw.get_data().sum(axis=0), 0, atol=1e-15)


def test_a_rate_too_low_and_a_dead_recording_are_refused():
    with pytest.raises(Unsuitable, match="16 Hz is too low"):
        clean_recording(recording(simulated(30, 16.0)), SPEED, (0, 1), seed=0)
    with pytest.raises(Unsuitable, match="neither flat"):
        clean_recording(recording(simulated(30), np.zeros((19, 6000))), SPEED, (0, 1), seed=0)
