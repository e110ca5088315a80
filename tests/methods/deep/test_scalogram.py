import numpy as np
import pytest

from benchmark.errors import InputError
from benchmark.methods.deep.mvit.tokens import patches, position_code, projection, tokens_of
from benchmark.methods.deep.scalogram import Scalogram, scalogram

TRIALS = 20 * np.random.default_rng(0).standard_normal((3, 2, 101)) + 300


def test_both_forms_equal_the_defining_sum():
    frequencies, times = np.array([1.0, 7.5, 40.0]), np.arange(101)
    scales = (0.8125 * 100 / frequencies)[:, None, None]
    distance = (times[None, :] - times[:, None]) / scales
    wavelets = np.exp(5j * distance - distance**2 / 2) / np.sqrt(scales)
    expected = np.einsum("nct,fbt->ncfb", TRIALS - TRIALS.mean(axis=-1, keepdims=True), wavelets)
    assert scalogram(TRIALS, 100, frequencies, signed=True) == pytest.approx(expected.real, abs=1e-4)
    assert scalogram(TRIALS, 100, frequencies) == pytest.approx(np.log(np.abs(expected) + 0.01), abs=1e-4)


def test_the_signed_form_agrees_with_pywavelets():
    pywt = pytest.importorskip("pywt")
    signal = np.random.default_rng(1).standard_normal(1000)
    signal, frequencies = signal - signal.mean(), np.array([10.0, 20.0, 40.0])
    theirs, their_frequencies = pywt.cwt(signal, 812.5 / frequencies, "morl", sampling_period=1e-3)
    assert their_frequencies == pytest.approx(frequencies)
    # PyWavelets shifts by half a sample, and reads its wavelet from a table that is too coarse for larger scales.
    for ours, other in zip(scalogram(signal, 1000, frequencies, signed=True), theirs, strict=True):
        assert np.corrcoef(ours, other)[0, 1] > 0.98
        assert ours.std() == pytest.approx(other.std(), rel=0.03)


def test_a_sine_is_brightest_in_the_row_of_its_frequency():
    sine = np.sin(2 * np.pi * 10 * np.arange(160) / 160).reshape(1, 1, -1)
    step = Scalogram(sfreq=160)
    assert step.frequencies(160)[step.fit_transform(sine)[0, 0, :, 80].argmax()] == 10
    assert Scalogram(n_frequencies=None, sfreq=160).transform(sine).shape == (1, 1, 160, 160)
    assert np.isfinite(step.transform(0 * sine)).all()


def test_patches_are_in_row_order_without_the_remainder():
    cut = patches(np.arange(11 * 16).reshape(11, 16))
    assert cut.shape == (25, 6)
    assert cut[7].tolist() == [38, 39, 40, 54, 55, 56]  # rows 2-3, columns 6-8


def test_the_projection_is_sparse_keeps_lengths_and_never_changes():
    matrix = projection(10_000, 40)
    assert np.mean(matrix != 0) == pytest.approx(0.01, rel=0.05)
    assert np.sum(matrix**2) / 10_000 == pytest.approx(1, rel=0.05)
    # Checkpoints rely on it. RandomState(0) draws 0.5488, 0.7152, 0.6028, 0.5449, 0.4237, 0.6459, 0.4376, 0.8918.
    assert projection(4, 2).tolist() == [[0, 0], [0, 0], [0, 0], [0, -1]]


def test_the_position_code_of_one_patch_by_hand():
    row, column = 2, 3
    sines, cosines = ([f(column * w) * f((5 + row) * w) for w in (1, 0.01)] for f in (np.sin, np.cos))
    assert position_code(4)[5 * row + column] == pytest.approx(sines + cosines, abs=1e-6)


def test_a_trials_tokens_do_not_depend_on_the_others(monkeypatch):
    step = Scalogram(sfreq=100)
    together = tokens_of(TRIALS, step, 8)
    monkeypatch.setattr("benchmark.methods.deep.mvit.tokens._CHUNK", 1)
    assert together.shape == (3, 2, 25, 8)
    assert tokens_of(TRIALS, step, 8) == pytest.approx(together, abs=1e-4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"sfreq": 80}, "fmax < 40"), ({}, "sampling rate"), ({"sfreq": 100, "form": "sined"}, "Did you mean 'signed'")],
)
def test_mistakes_are_explained(keys, message):
    with pytest.raises(InputError, match=message):
        Scalogram(**keys).transform(TRIALS)
