import mne
import numpy as np
import pytest
from pyriemann.classification import MDM
from pyriemann.estimation import ERPCovariances
from sklearn.pipeline import make_pipeline

import benchmark
from benchmark.definitions.lookup import shipped_folder
from benchmark.definitions.pipelines import pipeline_files
from tests.context.recordings import as_dataset, imagery_runs, oddball_epochs, run, said, tangent
from tests.helpers import write

FIVE = ("C3", "Cz", "C4", "CP3", "CP4")


def test_nan_costs_only_the_trial_that_holds_it(real_data):
    runs = imagery_runs(real_data, 2)
    runs[1][2, 700:703] = np.nan
    scores = run(tangent(), as_dataset({2: runs}))
    assert scores.n_test[0] == 44 and scores.score[0] > 0.8
    assert "1 trial left out: holding values that are not numbers" in said(scores)


@pytest.mark.parametrize("channels", [None, "common", FIVE])
def test_a_channel_that_is_bad_in_one_run_is_left_out_and_named(real_data, channels):
    runs = imagery_runs(real_data, 7, FIVE)
    runs[1]["C4"] = np.random.default_rng(0).normal(scale=3e-4, size=runs[1].n_times)
    runs[1].info["bads"] = ["C4"]
    scores = run(
        ["mdm", "ts-lr"], as_dataset({7: runs}), paradigm={"extends": "LeftRightImagery", "channels": channels}
    )
    assert scores.score.tolist() == pytest.approx([0.91, 0.96]) and "left out C4: marked bad" in said(scores)


def test_an_average_reference_costs_one_channel(real_data):
    runs = [raw.set_eeg_reference(verbose="error") for raw in imagery_runs(real_data, 2, None)]
    scores = run("csp-lda", as_dataset({2: runs}))
    assert scores.score[0] == pytest.approx(0.95) and "64 channels have rank 63" in said(scores)


@pytest.mark.parametrize(
    ("folder", "dataset"),
    [("imagery", "simulated-imagery-easy"), ("erp", "simulated-p300"), ("ssvep", "simulated-ssvep")],
)
def test_every_shipped_pipeline_takes_an_average_reference(folder, dataset):
    paradigm = {"imagery": "LeftRightImagery", "erp": "P300", "ssvep": "SSVEP"}[folder]
    where = {"subjects": 1, "evaluation": {"extends": "within-session", "folds": 2, "inner_folds": 2}}
    scores = run(folder, dataset, paradigm={"extends": paradigm, "reference": "average"}, **where)
    assert not scores.attrs["failures"] and not scores.attrs["skipped"]
    assert scores.pipeline.nunique() == len(pipeline_files(shipped_folder("pipelines") / folder))


def oddball(folder, name, session, start):
    keys = (
        f"files: muse-p300/subject1/session{session}/*.csv\ninterval: [{start}, 0.8]\nexclude_channels: [Right AUX]\n"
    )
    rest = "paradigm: p300\nevents: {NonTarget: 1, Target: 2}\nsfreq: 256\nunit: uV\n"
    return write(folder / f"{name}.yml", f"name: {name}\n{keys}{rest}")


def test_datasets_are_joined_on_times_from_the_event(real_data, tmp_path):
    days = [oddball(tmp_path, "first", 1, 0), oddball(tmp_path, "second", 2, -0.2)]
    scores = run("xdawncov-ts-lr", days, evaluation="cross-dataset", data_dir=real_data)
    assert scores.score.tolist() == pytest.approx([0.7377, 0.6581], abs=1e-4)
    assert "the times that they share: 0 to 0.801 s" in said(scores)


@pytest.mark.parametrize(
    ("times_from", "times", "score"), [("event", "0.25 to 0.5", 0.7411), (None, "0.0508 to 0.301", 0.5746)]
)
def test_a_window_on_saved_epochs_counts_as_it_says(real_data, tmp_path, times_from, times, score):
    oddball_epochs(real_data, 1).save(tmp_path / "cut-epo.fif", verbose="error")
    keys = "paradigm: p300\nfiles: cut-epo.fif\nevents: {NonTarget: NonTarget, Target: Target}\ninterval: [-0.2, 0.8]\n"
    paradigm = {"extends": "P300", "band": None, "window": [0.25, 0.5], "times_from": times_from}
    model = make_pipeline(ERPCovariances(estimator="oas"), MDM())
    scores = run(model, write(tmp_path / "cut.yml", f"name: Cut\n{keys}"), paradigm=paradigm)
    assert scores.score[0] == pytest.approx(score, abs=1e-4) and f"trials span {times} s from the event" in said(scores)


def test_a_flicker_outside_the_band_is_named_and_decoded_with_a_wider_one():
    random, rate, hertz = np.random.default_rng(1), 250, np.array([5.45, 6.67, 8.57, 12] * 10)
    signal = random.normal(scale=1e-5, size=(4, 125 * rate))
    for number, flicker in enumerate(hertz):
        signal[:, (2 + 3 * number) * rate :][:, : 2 * rate] += 3e-6 * np.sin(
            2 * np.pi * flicker * np.arange(2 * rate) / rate
        )
    raw = mne.io.RawArray(signal, mne.create_info(["O1", "Oz", "O2", "POz"], rate, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations(2 + 3 * np.arange(40), 0, [f"{one:g}" for one in hertz]))
    data = benchmark.in_memory(raw, paradigm="ssvep", interval=(0, 2), name="Simulated screen")
    assert "flickers of 5.45, 6.67 Hz lie outside the 'band'" in said(run("cca", data))
    wide = run(["cca", "fbcca"], data, paradigm={"extends": "SSVEP", "band": [3, 45]})
    assert wide.score.tolist() == [1, 1] and "outside" not in said(wide)
