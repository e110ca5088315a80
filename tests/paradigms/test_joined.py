"""Subjects that are joined on disk give the very trials that joining them in memory gives."""

import tempfile
from dataclasses import replace

import numpy as np
import pytest

from benchmark.cache import trim_cache
from benchmark.datasets.simulated.imagery import SimulatedImagery
from benchmark.paradigms import loader
from benchmark.paradigms.joined import Joined, plan_join, without_signal
from benchmark.paradigms.joining import align_datasets, join_trials, only_channels
from benchmark.paradigms.load import load_paradigm
from benchmark.paradigms.loader import TrialLoader

UNLIKE = [{"channels": 6}, {"channels": 4, "sfreq": 200, "interval": (0.25, 2)}, {"channels": 5, "trials": 3}]


@pytest.fixture(autouse=True)
def cuts(tmp_path, monkeypatch):
    monkeypatch.setenv("BENCHMARK_CACHE", str(tmp_path))
    made, cut = [], TrialLoader._cut
    monkeypatch.setattr(TrialLoader, "_cut", lambda self: made.append(self.dataset.name) or cut(self))
    return made


def join(keys, align=None):
    """On disk, and in memory."""
    sets = [SimulatedImagery(**{"name": f"D{at}", "trials": 4, "runs": 1} | its) for at, its in enumerate(keys)]
    sources = [TrialLoader(one, load_paradigm("LeftRightImagery"), "1", at) for at, one in enumerate(sets)]
    parts, cache_keys = zip(*(source.load() for source in sources), strict=True)
    trials, plan = plan_join(
        list(zip(sources, cache_keys, map(without_signal, parts), strict=True)), align, True, False
    )
    whole = join_trials(align_datasets(parts, align == "event") if align else parts, True, False)
    return replace(trials, data=Joined.of(plan, trials)), whole


@pytest.mark.parametrize("align", ["event", "interval"])
def test_other_rates_times_and_channels_are_evened_out_alike(align):
    lazy, whole = join(UNLIKE, align)
    assert lazy.data.shape == whole.data.shape and replace(lazy, data=lazy.data[:]).digest() == whole.digest()
    random = np.random.default_rng(0)
    for size in (0, 1, 5, 40):
        index, names = random.integers(len(whole.data), size=size), tuple(random.permutation(whole.channels)[:3])
        np.testing.assert_array_equal(lazy.data[index], whole.data[index])
        fewer, expected = (only_channels(only_channels(one, names), names[:0:-1]) for one in (lazy, whole))
        assert isinstance(fewer.data, Joined) and fewer.data.shape == expected.data.shape
        np.testing.assert_array_equal(fewer.data[index], expected.data[index])


def full_disk(*_, **__):
    raise OSError(28, "No space left on device")


@pytest.mark.parametrize("cache", ["whole", "off", "small", "emptied", "damaged", "cut short", "full", "all full"])
def test_no_state_of_the_cache_changes_a_trial_or_has_it_cut_for_each_fold(cache, cuts, tmp_path, monkeypatch):
    monkeypatch.setenv("BENCHMARK_CACHE_GB", {"off": "0", "small": "0.0002"}.get(cache, "1"))
    if cache.endswith("full"):
        monkeypatch.setattr(loader, "replacing", full_disk)
    if cache == "all full":
        monkeypatch.setattr(tempfile, "TemporaryFile", full_disk)
    lazy, whole = join([{}, {}, {}])
    for file in (tmp_path / "trials").glob("*") if cache == "damaged" else ():
        file.write_bytes(file.read_bytes()[:5000] + b"damage" + file.read_bytes()[5006:])
    cuts.clear()
    for fold in range(4):
        np.testing.assert_array_equal(data := lazy.data[np.arange(len(whole.data))], whole.data)
        data[:] = 0  # as a step may
        if cache == "emptied":
            trim_cache(0)
        for file in (tmp_path / "trials").glob("*") if cache == "cut short" and not fold else ():
            file.write_bytes(file.read_bytes()[:5000])
    assert len(cuts) <= {"whole": 0, "full": 6, "all full": 6}.get(cache, 3)
