"""`benchmark preprocess` on a small simulated corpus."""

import csv
import json
import shutil
import subprocess
import sys
import time

import mne
import numpy as np
import pytest

from benchmark.api.preprocessing import preprocess
from benchmark.cleaning.corpus import windows
from benchmark.cleaning.corpus.window_store import WindowStore
from benchmark.cleaning.settings import TEN_TWENTY
from tests.cleaning.helpers import simulated

SHORT = {"window": 10}


def save(path, seconds=25, seed=0, spoil=lambda data: None):
    """With TUH's labels, a heart channel, and no Pz."""
    names = [name for name in TEN_TWENTY if name != "Pz"]
    data = simulated(seconds, 250.0, [*names, "A1"], seed).get_data()
    spoil(data)
    labels = [f"EEG {name.upper().replace('T7', 'T3').replace('T8', 'T4')}-REF" for name in [*names, "EKG1"]]
    path.parent.mkdir(parents=True, exist_ok=True)
    mne.io.RawArray(data, mne.create_info(labels, 250, "eeg"), verbose="error").export(
        path, physical_range="channelwise", overwrite=True, verbose="error"
    )
    return path


def shake_and_unplug(data):
    data[:, 2500:5000] *= 100
    data[0, :2500] = 0


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    for number in range(5):
        save(folder / f"aaaaaaa{'abcde'[number]}_s001_t000.edf", 41, number)
    return folder


@pytest.fixture(scope="module")
def undisturbed(corpus, tmp_path_factory):
    return preprocess(corpus, tmp_path_factory.mktemp("store"), cleaning=SHORT, jobs=1, report=False).store.folder


@pytest.fixture
def short(tmp_path):
    (tmp_path / "short.yml").write_text("window: 10\n", encoding="utf-8")
    return tmp_path / "short.yml"


def files(folder):
    found = [path for path in folder.rglob("*") if path.is_file() and path.name != ".lock"]
    return {path.relative_to(folder): path.read_bytes() for path in found}


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def test_a_corpus_with_a_corrupt_file_gives_store_log_and_report(cli, tmp_path, short):
    corpus, out = tmp_path / "corpus", tmp_path / "out"
    good = save(corpus / "=1+1" / "one.edf", 35, spoil=shake_and_unplug)
    save(corpus / "brief.edf", 5)
    (corpus / "cut &lt;.edf").write_bytes(good.read_bytes()[:20_000])
    result = cli("preprocess", corpus, "--out", out, "--cleaning", short, "--jobs", 1, "--mains", 50)
    assert result.status == 1 and "cut &lt;.edf" in result.err and "cut short" in result.err
    assert "Kept 2 of 3 windows" in result.out and "shorter than one window" in result.out
    store = WindowStore(out)
    assert [store.origin(i)[1:] for i in (0, 1)] == [("=1+1", 0, 10), ("=1+1", 20, 30)] and store[1].shape == (19, 2560)
    first, dropped, last = rows(out / "log.csv")
    assert (first["bad_flat"] or first["bad_deviation"], first["interpolated"]) == ("Fp1", "Fp1; Pz")
    assert (first["subject"], first["left_out"], first["mains"]) == ("'=1+1", "EEG EKG1-REF", "50.0")
    assert (dropped["kept"], dropped["window"], last["window"]) == ("False", "", "1")
    assert "OHA" in dropped["reason"] and float(dropped["oha_before"]) > 0.8
    assert [row["status"] for row in rows(out / "files.csv")] == ["skipped", "done", "done"]
    page = (out / "report.html").read_text(encoding="utf-8")
    assert page.count("data:image/png") == 3 and "cut &amp;lt;.edf" in page


def test_ica_is_logged_and_drawn(tmp_path):
    summary = preprocess(
        save(tmp_path / "a.edf", 11), tmp_path / "out", cleaning=SHORT | {"preset": "speed-ica"}, jobs=1
    )
    (row,) = rows(tmp_path / "out" / "log.csv")
    assert len(row["component_labels"].split("; ")) == len(row["component_probabilities"].split("; ")) == 17
    assert summary.counts.certainties.sum() == 17 and (tmp_path / "out" / "plots" / "components.pdf").exists()


def test_killed_and_started_again_it_gives_the_same_bytes(cli, corpus, undisturbed, tmp_path, short):
    out = tmp_path / "out"
    arguments = ["preprocess", str(corpus), "--out", str(out), "--cleaning", str(short), "--no-report"]
    with subprocess.Popen([sys.executable, "-m", "benchmark", *arguments, "--jobs", "1"]) as first:
        while first.poll() is None and not (any(out.glob("windows/a*.h5")) and any(out.glob("windows/.*"))):
            time.sleep(0.002)
        first.kill()
    assert not (out / "index.h5").exists()
    result = cli(*arguments, "--jobs", 2)
    assert result.status == 0 and "Reused" in result.err
    assert files(out) == files(undisturbed)


def test_dask_gives_the_same_bytes(corpus, undisturbed, tmp_path):
    distributed = pytest.importorskip("distributed", reason="needs the 'cluster' extra")
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        preprocess(corpus, tmp_path, cleaning=SHORT, scheduler=cluster.scheduler_address, report=False)
    assert files(tmp_path) == files(undisturbed)


def test_only_new_changed_and_damaged_files_are_cleaned_again(tmp_path):
    def run(*inputs):
        return preprocess(inputs, tmp_path / "out", cleaning=SHORT, jobs=1, report=False)

    one, two = save(tmp_path / "a" / "x.edf", 11), save(tmp_path / "b" / "x.edf", 11, seed=1)
    run(one)
    both = run(two.parent, two)
    assert (len(both.store), both.reused, run(one, two).reused) == (2, 0, 2)
    next((tmp_path / "out" / "windows").iterdir()).write_bytes(b"rubbish")
    repaired = run(one, two)
    assert (repaired.reused, repaired.store.digest) == (1, both.store.digest)
    shutil.copy(one, two)
    copied = run(one, two)
    assert copied.reused == 1 and copied.counts.notes == {"its windows repeat those of another file": 1}
    two.write_bytes(b"")
    assert len(run(one, two).store) == 1


@pytest.mark.parametrize("kind", ["edf", "fif"])
def test_exported_windows_equal_the_stored_ones_and_are_no_input(tmp_path, kind):
    save(tmp_path / "a.edf")
    for export in (None, kind, None):
        summary = preprocess(tmp_path, tmp_path / "out", cleaning=SHORT, jobs=1, export=export, report=False)
    exported = [mne.io.read_raw(path, verbose="error") for path in sorted((tmp_path / "out" / kind).glob("*/*"))]
    assert len(exported) == len(summary.store) == 2 and exported[0].ch_names == list(TEN_TWENTY)
    np.testing.assert_allclose([raw.get_data() for raw in exported], list(summary.store), rtol=0, atol=2e-9)


def test_an_error_in_one_window_costs_only_that_window(tmp_path, monkeypatch):
    clean, faults = windows.Chain.clean, [np.linalg.LinAlgError("no convergence")]

    def failing_once(chain, signals):
        if faults:
            raise faults.pop()
        return clean(chain, signals)

    monkeypatch.setattr(windows.Chain, "clean", failing_once)
    summary = preprocess(save(tmp_path / "a.edf"), tmp_path / "out", cleaning=SHORT, jobs=1, report=False)
    assert len(summary.store) == 1 and list(summary.failed.values()) == [
        "the window at 0 s: LinAlgError: no convergence"
    ]
    assert rows(tmp_path / "out" / "files.csv")[0]["status"] == "partly done"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--cleaning", "sped"], "Did you mean 'speed'"),
        (["--cleaning", "missing.yml"], "missing.yml"),
        (["--mains", "5o"], "such as 50"),
        (["--export", "csv"], "edf, fif"),
        (["--jobs", "0"], "--jobs"),
        (["nowhere"], "no such file"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(cli, corpus, tmp_path, options, message):
    result = cli("preprocess", corpus, "--out", tmp_path / "out", *options)
    assert result.status == 2 and message in result.err and not (tmp_path / "out").exists()


def test_other_settings_a_newer_store_and_a_foreign_folder_are_left_untouched(cli, corpus, undisturbed, tmp_path):
    def refusal(out):
        before = files(out)
        result = cli("preprocess", corpus, "--out", out)
        assert result.status == 2 and files(out) == before
        return result.err

    store = shutil.copytree(undisturbed, tmp_path / "store")
    assert "made with window 10.0, not 60.0" in refusal(store)
    (store / "store.json").write_text(json.dumps({"version": 2}), encoding="utf-8")
    assert "version 2" in refusal(store)
    (tmp_path / "report.html").write_text("mine", encoding="utf-8")
    assert "not a window store" in refusal(tmp_path)


def test_real_recordings_keep_their_subjects(real_data, tmp_path):
    runs = [next(real_data.glob(f"MNE-eegbci-data/**/{name}.edf")) for name in ("S001R01", "S015R02")]
    summary = preprocess(runs, tmp_path, jobs=1, report=False)
    assert summary.store.subjects.tolist() == ["S001", "S015"] and summary.store[0].shape == (19, 15360)
    assert 5e-6 < summary.store[0].std() < 100e-6


def test_a_study_fills_a_store_and_cleans_inside_a_paradigm(cli, real_data, tmp_path):
    run = next(real_data.glob("MNE-eegbci-data/**/S001R01.edf")).relative_to(real_data).as_posix()
    study = {
        "datasets": "PhysionetMI",
        "subjects": 2,
        "paradigms": "left-right-imagery",
        "pipelines": "ts-lr",
        "sweeps": {"paradigm.cleaning": ["baseline", "speed"]},
        "before": [
            {"type": "benchmark.papers.speed.preprocess_stage.Preprocess", "inputs": [run], "cleaning": "baseline"}
        ],
    }
    (tmp_path / "study.yml").write_text(json.dumps(study), encoding="utf-8")
    result = cli(
        "study", tmp_path / "study.yml", "--data-dir", real_data, "--out", tmp_path, "--jobs", 1, "--no-report"
    )
    assert result.status == 0, result.err
    assert WindowStore(tmp_path / "windows").subjects.tolist() == ["S001"]
    scores = rows(tmp_path / "scores.csv")
    assert [(row["n_trials"], row["n_channels"]) for row in scores] == [("45", "19")] * 2
    assert scores[0]["score"] != scores[1]["score"] and min(float(row["score"]) for row in scores) > 0.6
