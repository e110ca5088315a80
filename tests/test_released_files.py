"""What commit 32d9b23 stored opens whole. The expected values are those that it read or exported itself."""

import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import benchmark
from benchmark.cleaning.store import WindowStore

TESTS = Path(__file__).parent


def test_a_results_store_gives_every_score_prediction_and_fit(tmp_path):
    released = TESTS / "store" / "simulated-sweep-v1"
    shutil.copy(released / "results.sqlite", tmp_path)
    results = benchmark.load(tmp_path)
    results.scores.to_csv(tmp_path / "scores.csv", index=False)
    benchmark.api.export(tmp_path)
    for name in ("scores.csv", "predictions.csv.gz", "fits.csv"):
        then, now = pd.read_csv(released / name), pd.read_csv(tmp_path / name.removesuffix(".gz"))
        pd.testing.assert_frame_equal(now[then.columns], then)
    assert set(results.failures.pipeline) == {"Fails"}
    assert len(results.models) == 0
    assert (tmp_path / "results.sqlite").read_bytes() == (released / "results.sqlite").read_bytes()


def test_a_released_store_merges_with_a_new_run_of_its_study(tmp_path):
    old = shutil.copytree(TESTS / "store" / "simulated-results-v1", tmp_path / "old")
    benchmark.study(old / "study.yml", out=tmp_path / "new", jobs=1, no_report=True)
    merged = benchmark.api.merge(old, tmp_path / "new", out=tmp_path / "both", no_report=True)
    assert sorted(merged.scores.score) == pytest.approx(sorted(benchmark.load(old).scores.score))


def test_a_cleaned_corpus_gives_every_window_and_its_log():
    store = WindowStore(TESTS / "cleaning" / "simulated-store-v1")
    logs = "".join(json.dumps(one, sort_keys=True, default=list) for one in store.logs())
    checksums = [hashlib.sha256(part).hexdigest()[:16] for part in (np.stack(list(store)).tobytes(), logs.encode())]
    assert checksums == ["ed0b2a4e76721414", "51338c7e3e4b212d"]


def test_a_checkpoint_gives_the_same_embeddings():
    pytest.importorskip("torch", reason="needs the extra 'deep'")
    from benchmark.methods.deep import BendrEncoder

    X = 20 * np.sin(np.arange(2 * 3 * 384).reshape(2, 3, 384) / 7)
    checkpoint = str(TESTS / "methods" / "deep" / "simulated-bendr-v1.safetensors")
    embedded = BendrEncoder(checkpoint, sfreq=256, channels=("C3", "Cz", "C4")).fit(X).transform(X)
    assert embedded.sum(axis=1) == pytest.approx([19.128405, 18.628633], rel=1e-4)
