"""Bad channels and quality values against pyprep, direct formulas and the results of SPEED's authors."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import median_abs_deviation

from benchmark.cleaning.steps import ransac
from benchmark.cleaning.steps.bad_channels import criteria, measure, prep_bands
from benchmark.cleaning.steps.quality import few_valued
from benchmark.cleaning.steps.quantiles import mad, mad_within, quantile
from tests.cleaning.helpers import clean, signals_of, simulated


def ours(raw, seed=None, limit=0.75, bad_time=0.05):
    signals = signals_of(raw)
    wide, low = prep_bands(signals.data, signals.sfreq)
    failed = criteria(measure(wide, low, signals.sfreq), bad_time)
    failed["nan"] = failed["ransac"] = np.zeros(len(wide), dtype=bool)
    if seed is not None:
        trusted = ~(failed["deviation"] | failed["correlation"] | failed["dropout"])
        failed["ransac"] = ransac.unpredictable(signals.holding(low), trusted, limit, seed)
    return {name: sorted(signals.named(bad)) for name, bad in failed.items()}


def test_every_criterion_equals_pypreps_on_twenty_real_windows(plain, window):
    """pyprep's RANSAC is slow, so it runs on three of them here, and on all in tests/speed/bench_cleaning.py."""
    flagged = set()
    for subject in range(1, 11):
        for run, index, limit in (("04", 1, 0.75), ("08", 0, 0.85)):
            raw = window(f"S{subject:03}R{run}", index)
            seed = subject if (subject, run) in ((2, "04"), (3, "08"), (4, "08")) else None
            found = ours(raw, seed, limit)
            assert found == plain.bad_channels(raw, seed=seed, limit=limit), (subject, run)
            flagged |= {name for name, channels in found.items() if channels}
    assert flagged >= {"deviation", "hf_noise", "correlation", "snr", "ransac"}


@pytest.mark.parametrize("name", ["S001R04", "S002R04", "S003R04", "S004R04"])
def test_the_chain_agrees_with_the_authors_code(window, reference, name):
    expected = json.loads((reference / "speed-bad-channels.json").read_text(encoding="utf-8"))["windows"][name]

    def spelled(by_criterion):
        return {key.lower(): sorted(map(str.capitalize, names)) for key, names in by_criterion.items()}

    raw = window(name)
    cleaned = clean(raw, mains=60)
    log = cleaned.log
    assert list(cleaned.data.shape) == expected["output_shape"]
    for when, theirs in (("before", "quality_first"), ("after", "quality_second")):
        assert log[f"quality_{when}"] == pytest.approx(
            {k: expected[theirs][k] for k in log["quality_before"]}, abs=1e-5
        )
    assert spelled(ours(raw, bad_time=0.01)) == spelled(expected["quality_first"]["by_criterion"]) | {"ransac": []}
    assert log["zapline_passes"] == expected["zapline"]["returned_iterations"] + 1
    assert spelled(log["bad"]) == spelled(expected["detection"]["by_criterion"]) | {"marked": []}
    assert sorted(log["interpolated"]) == expected["interpolated_targets"]
    strict = clean(raw, mains=60, ransac_correlation=0.85, quality=None).log
    assert spelled(strict["bad"])["ransac"] == expected["detection"]["ransac_at_0.85"]


def test_the_whole_chain_equals_the_plain_one(plain, window):
    raw = window("S006R04")
    cleaned = clean(raw, mains=60)
    expected, log = plain.clean_window(raw, 60, seed=0)
    assert log["bad"]["deviation"] and cleaned.log["interpolated"]
    for key in ("quality_before", "quality_after"):
        assert cleaned.log[key] == pytest.approx(log[key], abs=1e-5)
    inner = np.s_[:, 32:-32]  # the plain resampler pads with zeros
    np.testing.assert_allclose(cleaned.data[inner], expected[inner], rtol=0, atol=1e-8)


@pytest.mark.parametrize("sfreq", [100.0, 250.0, 1000.0])
def test_faults_at_other_rates_are_judged_as_pyprep_judges_them(plain, sfreq):
    raw = simulated(12, sfreq)
    data = raw.get_data()
    data[0] = 3e-3
    data[1, data.shape[1] // 10 :] = 1e-4
    data[2] *= 20
    data[3] = data[3, ::-1].copy()
    data[4, : round(3 * sfreq)] = 0
    raw = plain.holding(raw, data)
    found = ours(raw)
    assert found == plain.bad_channels(raw)
    assert found["flat"] == ["Fp1", "Fp2"] and "F7" in found["deviation"] and "F3" in found["correlation"]


def test_a_channel_that_is_silent_in_some_seconds_drops_out():
    data = simulated(20, 100.0).get_data()
    data[5, 200:500] = 0
    failed = criteria(measure(data, data, 100.0), 0.05)
    assert np.flatnonzero(failed["dropout"]).tolist() == np.flatnonzero(failed["correlation"]).tolist() == [5]


def test_the_shortcut_of_ransac_only_clears_channels_that_would_pass(window):
    signals = signals_of(window("S002R04"))
    block = prep_bands(signals.data, 160.0)[1][:, :800] * np.float32(1e6)
    weights, channels = ransac._predictors(ransac._kernel(signals.names), 16, seed=0), np.arange(64)
    exact = ransac._correlations(block, channels, weights)
    for limit in (0.3, 0.6, 0.75, 0.85):
        cleared = ransac._surely_predicted(block, channels, weights - np.eye(64)[:, None], limit)
        assert 0 < cleared.sum() < 64 and exact[cleared].min() >= limit


@given(st.integers(2, 4000), st.integers(1, 3000), st.sampled_from([0.25, 0.5, 0.98]), st.booleans())
def test_order_statistics_equal_numpys_and_scipys(length, n_values, share, misleading):
    rows = np.random.default_rng(length).integers(0, n_values, (3, length)).astype(float)
    rows[2, : length * 2 // 3] = 7
    if misleading:  # the values that are sampled lie above all others
        rows[:, np.linspace(0, length - 1, 512).astype(int)] += n_values
    assert quantile(rows, share) == pytest.approx(np.quantile(rows, share, axis=1, method="hazen"))
    assert mad(rows) == pytest.approx(median_abs_deviation(rows, axis=1))
    assert mad_within(rows, 0.5).tolist() == (median_abs_deviation(rows, axis=1) <= 0.5).tolist()


def test_a_channel_needs_a_hundred_distinct_values():
    ramp = np.arange(5000.0)
    assert few_valued(np.stack([ramp % 99, ramp % 100, np.minimum(ramp, 99)])).tolist() == [True, False, False]
