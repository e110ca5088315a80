import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import subspace_angles
from scipy.signal import max_len_seq
from sklearn.base import clone

from benchmark.datasets.simulated.cvep import gold_codes
from benchmark.errors import InputError, Unsuitable
from benchmark.methods.cvep import ECCA, RCCA

CODES, Y = gold_codes(5), np.arange(20) % 5
LAGS = np.arange(24)
SHORT, LONG = np.sin(LAGS / 2) * np.exp(-LAGS / 8), np.cos(LAGS / 3) * np.exp(-LAGS / 6)


def flash_trains(code, n_samples, sfreq, cycles=4):
    """(2, samples): where a flash of one frame and of two begins, found by reading the code as a text."""
    text, trains = "0" + "".join(map(str, code)) * cycles, np.zeros((2, n_samples))
    for kind, pattern in enumerate(("010", "0110")):
        for frame in [at for at in range(len(text)) if text.startswith(pattern, at)]:
            if (sample := round(frame / 60 * sfreq)) < n_samples:
                trains[kind, sample] = 1
    return trains


def planted(n_samples=400, sfreq=120, noise=0.0, labels=Y):
    random = np.random.default_rng(0)
    trains = [flash_trains(code, n_samples, sfreq) for code in CODES]
    waves = np.array([(np.convolve(short, SHORT) + np.convolve(long, LONG))[:n_samples] for short, long in trains])
    sources = random.normal(size=(len(labels), 3, n_samples))
    sources[:, 0] = waves[labels] + noise * sources[:, 0]
    return random.normal(size=(3, 3)) @ sources


@pytest.mark.parametrize(("sfreq", "skipped"), [(120, 0), (256, 0), (120, 17)])
def test_rcca_recovers_the_response_to_each_kind_of_flash(sfreq, skipped):
    trials = planted(sfreq=sfreq)[:, :, skipped:]
    model = RCCA(CODES, 60, sfreq, tmin=skipped / sfreq, onset=False, response_length=24 / sfreq).fit(trials, Y)
    np.testing.assert_allclose(model.responses_ / model.responses_[1, 0], [SHORT, LONG], atol=1e-5)


def test_rcca_reaches_the_first_canonical_correlation_with_unequal_classes():
    labels = np.array([0, 0, 0, 0, 1, 2, 2, 3, 4, 4])
    trials = planted(noise=3, labels=labels)
    model = RCCA(CODES, 60, 120, onset=False, response_length=0.2).fit(trials, labels)
    trains = np.array([flash_trains(code, 400, 120) for code in CODES])[labels]
    design = np.concatenate([np.pad(trains, ((0, 0), (0, 0), (lag, 0)))[..., :400] for lag in LAGS], axis=1)
    columns = [np.concatenate(one, axis=1).T for one in (trials, design)]
    expected = np.cos(subspace_angles(*(one - one.mean(axis=0) for one in columns)).min())
    reached = np.corrcoef((model.filter_ @ trials).ravel(), model.templates_[labels].ravel())[0, 1]
    assert reached == pytest.approx(expected, abs=1e-8)


def test_codes_sampled_at_a_rate_that_frames_do_not_divide_have_two_kinds_of_flash():
    sampled = np.tile(CODES, 2)[:, np.arange(1075) * 60 // 256]
    assert len(RCCA(sampled, sfreq=256, onset=False).fit(planted(sfreq=256), Y).responses_) == 2


@given(st.permutations(range(5)))
def test_a_class_keeps_its_code_however_the_labels_sort_and_whichever_is_missing(order):
    names = np.array(["9", "10", "b", "A", "2"])[list(order)]
    trials, kept = planted(120), Y != 2
    by_name, by_row = dict(zip(names, CODES, strict=True)), {"codes": CODES, "classes": names.tolist()}
    for keys in ({"codes": by_name}, by_row):
        model = RCCA(code_rate=60, sfreq=120, **keys).fit(trials[kept], names[Y][kept])
        assert model.predict(trials[kept]).tolist() == names[Y][kept].tolist()


@pytest.mark.parametrize("model", [RCCA(CODES, 60, 120), RCCA(CODES, 60, 120, events="edges"), ECCA(CODES, 60, 120)])
def test_units_flat_channels_and_copies_change_no_score(model):
    trials = planted(noise=1)
    scores = clone(model).fit(trials[:15], Y[:15]).decision_function(trials[15:])
    assert scores.argmax(axis=1).tolist() == Y[15:].tolist()
    padded = np.concatenate([trials, trials[:, :1], 0 * trials[:, :1]], axis=1) * 1e-6
    again = pickle.loads(pickle.dumps(clone(model).fit(padded[:15], Y[:15])))
    np.testing.assert_allclose(again.decision_function(padded[15:]), scores, atol=1e-6)


def test_ecca_averages_the_trials_of_a_class_and_the_cycles_of_its_code():
    trials = planted(504, noise=1)
    means = np.array([trials[label == Y].mean(axis=0) for label in range(5)])
    plain, cyclic = ECCA().fit(trials, Y), ECCA(CODES, 60, 120).fit(trials, Y)
    np.testing.assert_allclose(plain.templates_, plain.filter_ @ means)
    np.testing.assert_allclose(
        cyclic.templates_, np.tile(cyclic.filter_ @ (means[..., :252] + means[..., 252:]) / 2, 2)
    )


def test_ecca_shares_all_trials_between_codes_that_are_shifts_of_one():
    shifts, random = [0, 7, 20], np.random.default_rng(0)
    codes, labels = np.array([np.roll(max_len_seq(6)[0], by) for by in shifts]), np.array([0, 0, 1, 2])
    trials = random.normal(size=(4, 2, 126))
    model = ECCA(codes, 60, 120).fit(trials, labels)
    mean = np.mean(
        [np.roll(one, -2 * shifts[label], axis=1) for one, label in zip(trials, labels, strict=True)], axis=0
    )
    np.testing.assert_allclose(model.templates_, [np.roll(model.filter_ @ mean, 2 * by) for by in shifts])


@pytest.mark.parametrize(
    ("keys", "error", "words"),
    [
        ({"codes": None}, Unsuitable, "needs the stimulus codes"),
        ({"codes": CODES[:4]}, InputError, "4 codes for 5 classes"),
        ({"codes": gold_codes(6)}, InputError, "6 codes for 5 classes"),
        ({"codes": [[0, 1]] * 4 + [[1]]}, InputError, "one length"),
        ({"sfreq": None}, InputError, "sampling rate"),
        ({"response_length": 300}, InputError, "in seconds"),
        ({"events": "flash"}, InputError, "'duration' or 'edges'"),
    ],
)
def test_settings_that_cannot_be_right_are_refused(keys, error, words):
    with pytest.raises(error, match=words):
        RCCA(CODES, 60, 120).set_params(**keys).fit(planted(), Y)
