"""Single steps, against the libraries that they stand in for and against closed forms."""

from fractions import Fraction
from pathlib import PurePosixPath

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from benchmark.cleaning.channels import all_electrodes, electrode, positions, select_channels
from benchmark.cleaning.corpus.spectra import FREQUENCIES, level
from benchmark.cleaning.corpus.subjects import subject_of
from benchmark.cleaning.settings import TEN_TWENTY, Cleaning
from benchmark.cleaning.steps import iclabel
from benchmark.cleaning.steps.detrending import detrend
from benchmark.cleaning.steps.filtering import band_pass, notch
from benchmark.cleaning.steps.ica import decompose
from benchmark.cleaning.steps.mains import Periodogram, detect_mains, remove_mains
from benchmark.cleaning.steps.resampling import rate_ratio, resample
from benchmark.cleaning.steps.zapline import zapline
from benchmark.datasets.readers import read_raw
from benchmark.errors import InputError, Unsuitable
from tests.cleaning.helpers import clean, simulated, tone


def test_labels_name_their_electrodes():
    expected = {"EEG FP1-REF": "Fp1", "Fc5.": "FC5", "EEG T3-LE": "T7", "P7": "T5", "EEG T1-REF": "T1", "CzRef": "Cz"}
    expected |= {"F1-0": "F1", "FP1-F7": None, "EEG EKG1-REF": None, "EEG 26-LE": None, "": None}
    assert {label: electrode(label) for label in expected} == expected


@given(st.data(), st.sampled_from(["{}", "EEG {}-REF", "EEG {}-LE", "{}..", "EEG {}"]), st.booleans())
def test_no_decoration_turns_one_electrode_into_another(data, form, upper):
    name = data.draw(st.sampled_from(all_electrodes()))
    assert electrode(form.format(name.upper() if upper else name)) == name


def test_every_tuh_montage_has_all_targets_and_no_other_signal(real_data):
    files = sorted((real_data / "annotations" / "tusz").rglob("*.edf"))
    assert len(files) >= 3
    for file in files:
        selection = select_channels(read_raw(file).info, Cleaning())
        assert set(TEN_TWENTY) <= set(selection.names) and selection.left_out
        assert not any(word in name.upper() for name in selection.names for word in ("EKG", "ROC", "PHOTIC", "DC"))


def test_channels_are_renamed_and_left_out_with_a_reason():
    info = mne.create_info(["one", "T3", "T7", "EKG1", "Cz", "X9"], 100, ["eeg"] * 4 + ["stim", "eeg"])
    selection = select_channels(info, Cleaning(rename={"ONE": "C3"}, channels="own"))
    assert (selection.indices, selection.names, selection.labels) == ((0, 1), ("C3", "T7"), ("C3", "T3"))
    assert selection.left_out == {"T7": "repeats T7", "EKG1": "not EEG", "Cz": "not EEG", "X9": "no known position"}
    with pytest.raises(InputError, match="'Czz' is no 10-05 electrode"):
        select_channels(info, Cleaning(channels=["Czz"]))
    with pytest.raises(Unsuitable, match="Bipolar"):
        select_channels(mne.create_info(["FP1-F7", "F7-T7"], 100, "eeg"), Cleaning())


@pytest.mark.parametrize(
    ("path", "subject"),
    [
        ("eegmmidb/S012/S012R04.edf", "S012"),
        ("edf/000/aaaaaaab/s002_2002/02_tcp_le/aaaaaaab_s002_t001.edf", "aaaaaaab"),
        ("edf/01_tcp_ar/002/00000258/s002_2003_07_21/00000258_s002_t000.edf", "00000258"),
        ("bids/sub-P01/ses-2/eeg/sub-P01_ses-2_task-rest_eeg.vhdr", "sub-P01"),
        ("muse/subject3/session1/data.csv", "subject3"),
        ("siena/PN00/PN00-1.edf", "PN00"),
    ],
)
def test_subjects_are_recognised(path, subject):
    assert subject_of(PurePosixPath(path)) == subject


@pytest.mark.parametrize(
    ("given_keys", "advice"),
    [("sped", "Did you mean 'speed'"), ({"mains": "sixty"}, "such as 50"), ({"band": [9, 1]}, "low and a higher")],
)
def test_bad_settings_say_what_to_write(given_keys, advice):
    with pytest.raises(ValidationError, match=advice):
        Cleaning.model_validate(given_keys)


@pytest.mark.parametrize(("sfreq", "high"), [(160.0, 75), (500.0, 100)])
def test_filters_equal_mnes_up_to_the_edges(sfreq, high):
    data = simulated(15, sfreq).get_data()[:3] + 1e-3
    by_mne = mne.filter.filter_data(data, sfreq, 0.5, high, verbose="error")
    np.testing.assert_allclose(band_pass(data, sfreq, (0.5, 100)), by_mne, rtol=0, atol=1e-15)
    by_mne = mne.filter.notch_filter(data, sfreq, np.arange(60, sfreq / 2, 60), verbose="error")
    np.testing.assert_allclose(notch(data, sfreq, 60), by_mne, rtol=0, atol=1e-7)


def test_detrending_equals_meegkits_and_ignores_a_glitch(plain):
    data = simulated(10).get_data()
    drifting = data + np.linspace(0, 1e-3, 2000)
    drifting[0, -30:] += 5e-3
    np.testing.assert_allclose(detrend(drifting), plain.detrend(drifting.T.copy(), 1)[0].T, rtol=0, atol=1e-15)
    assert np.abs(detrend(drifting) - data)[0, :-30].max() < 5e-6


def humming(sfreq, mains, seed=0):
    rng = np.random.default_rng(seed)
    noise = 1e-5 * rng.normal(size=(32, round(20 * sfreq)))
    return noise + 2e-5 * rng.normal(size=(32, 1)) * np.sin(2 * np.pi * mains * np.arange(noise.shape[1]) / sfreq)


def test_zapline_equals_meegkits(plain, window):
    raw = window("S001R04").crop(0, 20)
    data, passes = zapline(raw.get_data(), 160.0, 60)
    expected = plain.zapline(raw, 60).get_data()
    assert passes > 1
    expected -= expected.mean(axis=1, keepdims=True)
    # meegkit's regression divides one covariance by n and the other by n - 1, so each pass removes 1/n less.
    removed = np.abs(expected - (raw.get_data() - raw.get_data().mean(axis=1, keepdims=True))).max()
    np.testing.assert_allclose(data, expected, rtol=0, atol=passes * removed / raw.n_times)


@pytest.mark.parametrize(("sfreq", "mains"), [(125.0, 50), (256.0, 60), (2048.0, 50)])
def test_mains_is_detected_and_removed_even_if_one_pass_is_enough(sfreq, mains):
    data = humming(sfreq, mains)
    spectrum = Periodogram(data, sfreq)
    assert detect_mains(spectrum) == mains
    cleaned, log = remove_mains(data, spectrum, mains)
    assert log["mains_removal"] == "zapline" and tone(cleaned, sfreq, mains) < 0.01 * tone(data, sfreq, mains)


def test_no_mains_is_invented_and_zapline_may_give_up():
    assert detect_mains(Periodogram(humming(256.0, 0), 256.0)) is None
    assert zapline(humming(256.0, 60) + humming(256.0, 60.5, seed=1), 256.0, 60, most_passes=1) is None


@pytest.mark.parametrize("sfreq", [160, 250, 1000, 255.9871])
def test_resampling_keeps_a_sine_in_time_even_on_a_large_offset(sfreq):
    ratio = rate_ratio(sfreq, 256)
    result = resample(1000 + np.sin(2 * np.pi * 10 * np.arange(round(4 * sfreq)) / sfreq)[None], ratio)[0]
    expected = 1000 + np.sin(2 * np.pi * 10 * np.arange(len(result)) / (sfreq * float(ratio)))
    assert np.abs(result - expected)[20:-20].max() < 0.005 and sfreq * ratio == pytest.approx(256, rel=1e-4)


def test_nearest_resampling_repeats_samples():
    assert resample(np.arange(5.0)[None], Fraction(8, 5), "nearest").tolist() == [[0, 0, 1, 1, 2, 3, 3, 4]]


def test_the_level_of_white_noise_is_its_variance_over_the_bandwidth():
    levels = level(np.random.default_rng(0).normal(0, 10e-6, (20, 6000)), 100.0)
    assert np.nanmean(levels[4:]) == pytest.approx(10 * np.log10(100 / 50), abs=0.1)
    assert np.isnan(levels).tolist() == (FREQUENCIES > 50).tolist()


@pytest.mark.parametrize("solver", ["picard", "infomax"])
def test_ica_separates_peaked_and_flat_sources_in_data_of_low_rank(solver):
    rng = np.random.default_rng(0)
    sources = np.vstack([rng.laplace(size=(3, 2000)), rng.uniform(-1, 1, (2, 2000))])
    sources -= sources.mean(axis=1, keepdims=True)
    mixed = 1e-5 * rng.normal(size=(7, 5)) @ sources
    unmixing, converged = decompose(mixed, solver, seed=0)
    assert converged and unmixing.shape == (5, 7)
    assert np.abs(np.corrcoef(sources, unmixing @ mixed)[:5, 5:]).max(axis=1).min() > 0.98


@pytest.mark.parametrize("sfreq", [160, 255])
def test_iclabel_gives_the_probabilities_of_mne_icalabel(plain, window, sfreq):
    with plain.quiet():
        raw = plain.band_pass(window("S001R04").pick([*TEN_TWENTY, "T9"]).resample(sfreq)).set_eeg_reference("average")
        ica = mne.preprocessing.ICA(6, method="fastica", rng=0).fit(raw)
    unmixing = ica.unmixing_matrix_ @ ica.pca_components_[:6]
    chances = iclabel.classify(
        np.linalg.pinv(unmixing), unmixing @ raw.get_data() * 1e6, sfreq, positions(raw.ch_names)
    )
    np.testing.assert_allclose(chances, plain.label(raw, ica), atol=1e-4)
    assert {"brain", "eye blink"} <= {iclabel.CLASSES[best] for best in chances.argmax(axis=1)}


def test_the_baseline_only_resamples_and_puts_zeros():
    raw = simulated(4, 256.0, ["O2", "Oz", "Fp1"])
    cleaned = clean(raw, preset="baseline", window=4)
    np.testing.assert_array_equal(cleaned.data[[18, 0]], raw.get_data(["O2", "Fp1"]))
    assert not cleaned.data[1:18].any() and cleaned.log["zeroed"] == list(TEN_TWENTY[1:18])


@pytest.mark.parametrize("sfreq", [32.0, 64.0, 100.0, 100.05, 128.0])
def test_low_rates_work_with_a_lower_low_pass(sfreq):
    cleaned = clean(simulated(20, sfreq), window=20, mains=60, preset="speed-ica" if sfreq < 100 else "speed")
    assert cleaned.log["band"] == (0.5, 0.9375 * sfreq / 2)
    assert cleaned.data.shape == (19, 5120) and np.isfinite(cleaned.data).all()
