"""Across subjects, signals stay on disk, reduced trials travel once, and a run keeps within its memory."""

import math
import tracemalloc
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from mne.decoding import Vectorizer
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline

import benchmark
from benchmark.errors import InputError
from benchmark.methods.imagery import LogVariance
from benchmark.paradigms import joined
from benchmark.paradigms.loader import TrialLoader
from benchmark.runner import memory, tasks
from benchmark.runner.workers import cluster, local, parcels
from benchmark.runner.workers.opening import open_pool
from benchmark.runner.workers.pool import Failed, Parcel
from tests.helpers import tiny
from tests.runner.test_cluster import LOOPBACK


class Squashed(TransformerMixin, BaseEstimator):
    """Per trial, and as large as the signals."""

    per_trial, needs = True, ("sfreq",)

    def __init__(self, sfreq=None):
        self.sfreq = sfreq

    def fit(self, X, y=None):
        return self

    def transform(self, X):
        return np.tanh(X / np.sqrt(self.sfreq))


class Centred(TransformerMixin, BaseEstimator):
    """Learns from the signals, and writes into them."""

    def fit(self, X, y=None):
        self.mean_ = X.mean(axis=0)
        return self

    def transform(self, X):
        X -= self.mean_
        return X


class FromEpochs(TransformerMixin, BaseEstimator):
    needs = ("epochs",)

    def fit(self, X, y=None):
        return self

    def transform(self, X):
        return X.get_data(units="uV")


def after(*steps):
    return make_pipeline(*steps, Covariances("oas"), TangentSpace(), LinearDiscriminantAnalysis())


def across(*pipelines, dataset, out=None, **options):
    options = {"evaluation": "cross-subject", "jobs": 1, "no_report": True, "metric": "roc_auc"} | options
    found = benchmark.run(*pipelines, dataset=dataset, out=out, **options)
    return {(row.pipeline, str(row.subject)): row.score for row in found.itertuples()}


def test_pipelines_that_begin_per_trial_never_join_the_signals(tmp_path, monkeypatch):
    pipelines, dataset = ("csp-lda", "ts-lr", {"Squashed": after(Squashed())}), tiny(tmp_path, subjects=4)
    plain = across(*pipelines, dataset=dataset, plain=True)
    monkeypatch.setattr(joined._Shelf, "take", None)
    assert across(*pipelines, dataset=dataset) == pytest.approx(plain) and len(plain) == 12


def test_the_others_give_the_same_scores_from_disk_as_from_memory(tmp_path, monkeypatch):
    signals = make_pipeline(Squashed(), Vectorizer(), LinearDiscriminantAnalysis())
    pipelines = {"Centred": after(Centred()), "Epochs": after(FromEpochs()), "Signals": signals}
    options = {"dataset": tiny(tmp_path, subjects=3, interval="[0, 0.5]")}
    found = [across(pipelines, **options), across(pipelines, **options, jobs=2)]
    monkeypatch.setattr(tasks, "JoinedEngine", InMemory)
    assert found == [across(pipelines, **options)] * 2 and len(found[0]) == 9


class InMemory(tasks.Engine):
    def __init__(self, trials, signals, _, *settings):
        self.signals, parts = signals, [part.source.reload(part.cache_key).data for part in signals._shelf.parts]
        super().__init__(replace(trials, data=np.concatenate(parts)), *settings)


def test_a_subject_of_lower_rank_costs_all_the_same_channel(tmp_path, monkeypatch):
    X, y, groups = np.random.default_rng(0).normal(size=(60, 5, 128)), ["left_hand", "right_hand"] * 30, [1, 2, 3]
    X[::2, 0] *= 1.2
    X[20:40] -= X[20:40].mean(axis=1, keepdims=True)
    dataset = benchmark.in_memory(X, y, np.repeat(groups, 20), sfreq=128, paradigm="imagery")
    found = across("csp-lda", "ts-lr", dataset=dataset, out=tmp_path)
    assert "have rank 4" in str(benchmark.load(tmp_path).record.notes)
    monkeypatch.setattr(tasks, "JoinedEngine", InMemory)
    assert found == across("csp-lda", "ts-lr", dataset=dataset) and len(found) == 6


def test_more_subjects_do_not_cost_their_signals(tmp_path):
    def peak(subjects):
        dataset = tiny(tmp_path, subjects=subjects, sfreq=2000, runs=1)
        tracemalloc.start()
        try:
            assert len(across("csp-lda", dataset=dataset)) == subjects
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    across("csp-lda", dataset=tiny(tmp_path))  # for its imports
    assert peak(8) - peak(2) < 8 * 12 * 4 * 4001  # the signals of one


def test_a_pipeline_that_cannot_fit_is_refused_with_the_figure_and_the_others_run(tmp_path, monkeypatch):
    monkeypatch.setenv("BENCHMARK_MEMORY_GB", "0.0005")
    found = across("ts-lr", {"Centred": after(Centred())}, dataset=tiny(tmp_path, subjects=3), out=tmp_path / "out")
    assert [name for name, _ in found] == ["TS + LR"] * 3
    failures, need = benchmark.load(tmp_path / "out").record.failures, 8 * (2 * 48 * 4 * 257 + 72 * 4 * 4) / 1e9
    assert [one["pipeline"] for one in failures] == ["Centred"] * 3
    assert f"needs about {need:.3g} GB of memory, and 0.0005 GB are allowed" in failures[0]["reason"]
    monkeypatch.setenv("BENCHMARK_MEMORY_GB", "plenty")
    with pytest.raises(InputError, match="BENCHMARK_MEMORY_GB is 'plenty'"):
        across("ts-lr", dataset=tiny(tmp_path))


@pytest.mark.parametrize(("gigabytes", "at_once"), [("0.2", 1), ("0.35", 2), ("8", 3)])
def test_fewer_jobs_run_when_memory_is_short(tmp_path, monkeypatch, capsys, gigabytes, at_once):
    monkeypatch.setenv("BENCHMARK_MEMORY_GB", gigabytes)
    workers, send = set(), local.Processes._send
    monkeypatch.setattr(
        local.Processes, "_send", lambda self, *more: send(self, *more) or workers.update(self._workers)
    )
    assert len(across("csp-lda", dataset=tiny(tmp_path, subjects=4), jobs=3)) == 4
    assert len(workers) == at_once
    assert (f"only {at_once} of the 3 jobs ran" in capsys.readouterr().err) == (at_once < 3)


@pytest.mark.parametrize(
    ("files", "free"),
    [
        ({}, 8_192_000),
        ({"proc/self/cgroup": "0::/job/step", "sys/fs/cgroup/job/step/memory.max": "max"}, 8_192_000),
        (
            {
                "proc/self/cgroup": "0::/job/step",
                "sys/fs/cgroup/job/memory.max": "5000\n",
                "sys/fs/cgroup/job/memory.stat": "anon 1000\nfile 3900\n",
            },
            4000,
        ),
        ({"proc/self/cgroup": "5:cpu:/a\n4:memory:/b", "sys/fs/cgroup/memory/memory.limit_in_bytes": "700"}, 700),
    ],
)
def test_the_limit_of_a_job_or_container_counts(tmp_path, files, free):
    for name, text in ({"proc/meminfo": "MemTotal: 9000 kB\nMemAvailable:  8000 kB\n"} | files).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert memory.free_memory(tmp_path) == free


def test_a_process_gets_a_parcel_once_and_again_after_another(monkeypatch):
    packed, pack = [], local.pack
    monkeypatch.setattr(local, "pack", lambda value: packed.append(value) or pack(value))
    first, second, outcomes = Parcel(2.0), Parcel(3.0), []
    with open_pool(jobs=2) as pool:
        for parcel in (first, first, None, first, second, first, Parcel(one for one in ())):
            pool.submit(None, math.prod if parcel is None else pow, [] if parcel is None else 10, parcel=parcel)
            outcomes += [outcome for _, outcome in pool.finished(timeout=30)]
    assert outcomes[:-1] == [100, 100, 1, 100, 1000, 100]
    assert isinstance(outcomes[-1], Failed) and "cannot be sent" in outcomes[-1].reason
    assert [one for one in packed if isinstance(one, float)] == [2, 3, 2]


def test_on_dask_reduced_trials_reach_each_worker_once_without_a_shared_cache(tmp_path, monkeypatch):
    from distributed import Client, LocalCluster

    def watch():
        """Counts on a worker what is cut and what arrives."""
        from benchmark.runner.workers import parcels

        seen = parcels.seen = Counter()
        cut, unpack, opened = TrialLoader._cut, parcels.unpack, parcels.opened
        TrialLoader._cut = lambda self: seen.update([f"cut {self.subject}"]) or cut(self)
        parcels.unpack = lambda packed: seen.update(parcels=1, bytes=len(packed)) or unpack(packed)
        parcels.opened = lambda key: (opened(key), seen.update(folds=1))[0]

    pipelines = "csp-lda", "ts-lr", {"Variance": make_pipeline(LogVariance(), LinearDiscriminantAnalysis())}
    dataset, count = tiny(tmp_path, subjects=8, channels=12), 8 * 24
    expected, sent, pack = across(*pipelines, dataset=dataset), [], cluster.pack
    monkeypatch.setattr(cluster, "pack", lambda value: sent.append((value, packed := pack(value))) or packed)
    options = {"n_workers": 2, "threads_per_worker": 1, "env": {"BENCHMARK_CACHE_GB": "0"}}
    with LocalCluster(**options, **LOOPBACK) as running, Client(running, set_as_default=False) as client:
        client.run(watch)
        assert across(*pipelines, dataset=dataset, scheduler=running.scheduler_address) == expected
        workers = list(client.run(lambda: parcels.seen).values())
        assert not any(client.run(lambda: len(parcels._held)).values())
    total, reduced, signals = sum(workers, Counter()), 8 * count * (2 * 12 * 12 + 12), 8 * count * 12 * 257
    assert total["folds"] == 8 and all(one["parcels"] == bool(one["folds"]) for one in workers)
    assert sum(isinstance(value, tasks.Subjects) for value, _ in sent) == total["parcels"]
    assert reduced < total["bytes"] / total["parcels"] < min(1.5 * reduced, signals / 5)
    folds = [len(packed) for value, packed in sent if isinstance(value, tuple) and value[0] is tasks.fit]
    assert len(folds) == 8 and max(folds) < reduced / 8 / 4  # far less than one subject's
    # To load it and to reduce it, and never by a worker that only fits.
    assert [total[f"cut {subject}"] for subject in range(1, 9)] == [2] * 8
