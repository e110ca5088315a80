import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmark.errors import InputError
from benchmark.methods.deep.mvit.pretext_tasks import (
    ALTERATIONS,
    add_noise,
    mix,
    name_of,
    pretext_set,
    schedule,
    shuffle,
    shuffle_alike,
)


@st.composite
def cases(draw):
    """Read-only windows in which no two channels are equal, a generator, and the most channels to alter."""
    count, channels, seed = draw(st.integers(4, 13)), draw(st.integers(2, 9)), draw(st.integers(0, 1000))
    windows = np.random.default_rng([seed, 1]).standard_normal((count, channels, 6))
    windows.flags.writeable = False
    return windows, np.random.default_rng(seed), draw(st.integers(1, channels - 1))


def changed(before, after):
    return (before != after).any(axis=-1)


@given(cases())
def test_noise_replaces_one_to_most_whole_channels(case):
    windows, random, most = case
    altered = add_noise(windows, random, most)
    touched = changed(windows, altered)
    assert ((touched.sum(axis=1) >= 1) & (touched.sum(axis=1) <= most)).all()
    assert (windows != altered)[touched].all()


def test_noise_is_white_with_half_of_each_channels_spread():
    amplitudes = np.array([1, 10, 100])
    windows = 500 + np.tile(np.sqrt(2) * amplitudes[:, None] * np.sin(np.arange(200) * np.pi / 10), (300, 1, 1))
    altered = add_noise(windows, np.random.default_rng(0), 2)
    for channel, amplitude in enumerate(amplitudes):
        noise = altered[changed(windows, altered)[:, channel], channel] / amplitude
        assert (noise.mean(), noise.std()) == pytest.approx((0, 0.5), abs=0.01)
        assert abs(np.corrcoef(noise[:, 1:].ravel(), noise[:, :-1].ravel())[0, 1]) < 0.02


@pytest.mark.parametrize("alter", [add_noise, mix])
def test_every_number_of_channels_and_every_channel_is_equally_likely(alter):
    windows = np.random.default_rng(0).standard_normal((4000, 8, 2))
    touched = changed(windows, alter(windows, np.random.default_rng(1), 5))
    assert np.bincount(touched.sum(axis=1)) / 4000 == pytest.approx([0, 0.2, 0.2, 0.2, 0.2, 0.2], abs=0.03)
    assert touched.mean(axis=0) == pytest.approx(np.full(8, 3 / 8), abs=0.04)


@given(cases(), st.sampled_from([shuffle, shuffle_alike]))
def test_a_shuffle_keeps_all_channels_and_is_never_the_identity(case, alter):
    windows, random, most = case
    for before, after in zip(windows, alter(windows, random, most), strict=True):
        assert sorted(before.tolist()) == sorted(after.tolist())
        assert before.tolist() != after.tolist()


def test_each_window_has_its_own_order_unless_they_are_shuffled_alike():
    windows, random = np.tile(np.arange(3.0)[:, None], (100, 1, 1)), np.random.default_rng(0)
    assert len(np.unique(shuffle(windows, random, 1), axis=0)) == 5
    assert len(np.unique(shuffle_alike(windows, random, 1), axis=0)) == 1


@given(cases())
def test_mixing_exchanges_the_same_channels_within_pairs(case):
    windows, random, most = case
    altered = mix(windows, random, most)
    touched, partners = changed(windows, altered), []
    for number, own in enumerate(touched):
        assert 1 <= own.sum() <= most
        (donor,) = np.flatnonzero((windows[:, own] == altered[number, own]).all(axis=(1, 2)))
        partners.append(donor)
    paired = [number for number, donor in enumerate(partners) if partners[donor] == number]
    assert len(paired) == len(windows) - len(windows) % 2
    for number in paired:
        pair = [number, partners[number]]
        assert np.array_equal(np.sort(altered[pair], axis=0), np.sort(windows[pair], axis=0))


@given(cases(), st.sampled_from(list(ALTERATIONS.values())))
def test_half_of_a_set_is_altered_and_labelled_so_and_the_source_stays(case, alter):
    windows, random, most = case
    source = windows.copy()
    result, labels = pretext_set(source, alter, random, most)
    assert np.array_equal(source, windows) and not np.shares_memory(source, result)
    assert labels.sum() == (len(windows) + 1) // 2
    assert changed(windows, result).any(axis=1).tolist() == labels.astype(bool).tolist()


@pytest.mark.parametrize("alter", ALTERATIONS.values())
def test_the_seed_decides_a_set(alter):
    windows = np.random.default_rng(0).standard_normal((20, 6, 5))
    first, again, other = (pretext_set(windows, alter, np.random.default_rng(seed))[0] for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_an_alteration_of_ones_own_may_write_into_its_input():
    def negate(windows, random, most):
        windows *= -1
        return windows

    windows = np.ones((6, 2, 3))
    result, labels = pretext_set(windows, negate, np.random.default_rng(0))
    assert (windows == 1).all() and result[:, 0, 0].tolist() == (1 - 2 * labels).tolist()
    assert schedule(["mix", negate], 5) == [(mix, 2), (negate, 3)]
    assert name_of(["mix", negate]) == "mix then negate"


def test_hybrid_is_noise_and_then_shuffling():
    assert schedule("hybrid", 40) == [(add_noise, 20), (shuffle, 20)]
    assert schedule("none", 40) == schedule(None, 40) == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: schedule("shufle", 4), "Did you mean 'shuffle'"),
        (lambda: schedule("hybrid", 1), "at least 2"),
        (lambda: pretext_set(np.ones((8, 1, 4)), shuffle, None), "of 2 channels"),
        (lambda: pretext_set(np.ones((8, 4, 4)), mix, None, 4), "choose from 1 to 3"),
        (lambda: pretext_set(np.ones((8, 4, 4, 2)), mix, None), "Use one band"),
        (lambda: pretext_set(np.ones((8, 4, 4)), lambda x, *_: x[:1], np.random.default_rng(0)), "turns the shape"),
    ],
)
def test_mistakes_are_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()
