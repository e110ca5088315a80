"""Stimuli outside the filter bank of Chen et al. are decoded or named. The signals are simulated."""

import numpy as np
import pytest

from benchmark.methods.ssvep import FBCCA, ITCCA, TDCA, TRCA, CombinedCCA

LABELS = np.arange(40) % 4
METHODS = [FBCCA, CombinedCCA, TDCA, ITCCA, TRCA]


def flicker(hertz, seed):
    waves = np.sin(2 * np.pi * np.array(hertz)[:, None] * np.arange(750) / 250)
    return waves[LABELS, None] + 2 * np.random.default_rng(seed).standard_normal((40, 4, 750))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("hertz", [[12, 8.57, 6.67, 5.45], [2, 3.3, 4.7, 7.5]])
def test_a_flicker_below_8_hertz_is_decoded(method, hertz):
    model = method(frequencies=hertz, sfreq=250, n_bands=3).fit(flicker(hertz, 0), LABELS)
    assert model.score(flicker(hertz, 1), LABELS) >= 0.95
    assert f"multiples of {min(hertz):g} Hz" in model.training_record_["notes"][0]


@pytest.mark.parametrize("method", METHODS)
def test_a_flicker_above_the_bank_is_named_and_others_are_not(method):
    def record(hertz, n_bands):
        return method(frequencies=hertz, sfreq=250, n_bands=n_bands).fit(flicker(hertz, 0), LABELS).training_record_

    assert "flicker at 95, 100 Hz" in record([8, 100, 88, 95], 2)["notes"][0]
    assert record([8, 9, 10, 88], 2) == record([5, 9, 10, 100], 0) == {}
