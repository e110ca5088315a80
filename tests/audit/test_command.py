"""`benchmark audit` on files: real ones, and simulated ones with planted faults."""

import json
import shutil

import mne
import numpy as np
import pytest
from sklearn.dummy import DummyClassifier

from benchmark.api.auditing import audit as audit_in_python
from benchmark.datasets.public.physionet import FOLDER
from benchmark.errors import InputError

DEFINITION = "paradigm: imagery\nfiles: 's{subject}/*'\nevents: {left_hand: T1, right_hand: T2}\ninterval: [0, 3]\n"
SHUFFLED = np.random.default_rng(0).permutation(np.arange(100) % 2)
BLOCKED = np.arange(100) // 10 % 2


@pytest.fixture
def audit(cli, tmp_path, monkeypatch):
    """Audit `tmp_path` or another dataset, and return the exit status and the JSON."""
    monkeypatch.setenv("BENCHMARK_MIRROR", "off")
    (tmp_path / "mine.yml").write_text(DEFINITION, encoding="utf-8")

    def call(*options, dataset=tmp_path / "mine.yml"):
        outcome = cli("audit", "--dataset", dataset, "--jobs", 1, "--permutations", 3, "--json", *options)
        assert outcome.out, outcome.err
        return outcome.status, json.loads(outcome.out)

    return call


def leaks(report):
    return {found["check"]: found["message"] for found in report["findings"] if found["level"] == "leak"}


def write(folder, subject, labels, drift=0.0, effect=0.0):
    """Noise whose gain wanders slowly in each channel, whatever the labels are; `effect` is a real response."""
    random = np.random.default_rng(subject)
    gain = drift * np.cumsum(random.normal(size=(16, len(labels))), axis=1)
    gain[0] += effect * labels
    data = 1e-5 * random.normal(size=(16, 400 * len(labels))) * np.repeat(np.exp(gain), 400, axis=1)
    raw = mne.io.RawArray(data, mne.create_info([f"E{n}" for n in range(16)], 100, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations(0.5 + 4 * np.arange(len(labels)), 0, [f"T{1 + label}" for label in labels]))
    (folder / f"s{subject}").mkdir()
    raw.save(folder / f"s{subject}" / "run_raw.fif", verbose="error")


def test_physionet_raises_no_leak_but_shows_its_gaze(audit, real_data):
    status, report = audit("--data-dir", real_data, "--subjects", "1-10", dataset="PhysionetMI")
    assert (status, report["failures"], report["skipped"]) == (0, [], [])
    assert [(found["check"], found["level"]) for found in report["findings"]] == [("eyes", "warning")]
    [row] = report["datasets"]
    assert row["brain"]["eyes"] > 0.753  # F7 less F8 alone has that accuracy across subjects
    assert [row["brain"]["muscle"], row["brain"]["before cue"]] == pytest.approx([0.5, 0.5], abs=0.08)
    assert (row["subjects"], row["trials"]) == (10, 450)
    assert row["permuted"] == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("name", ["renamed.edf", "resaved.edf", "other_raw.fif", "other.vhdr"])
def test_a_copy_of_a_real_recording_is_found(audit, real_data, tmp_path, name):
    for subject in (1, 2, 3):
        (tmp_path / f"s{subject}").mkdir()
        shutil.copyfile(real_data / FOLDER / f"S00{subject}/S00{subject}R04.edf", tmp_path / f"s{subject}/first.edf")
    original, copy = tmp_path / "s1/first.edf", tmp_path / "s3" / name
    raw = mne.io.read_raw(original, preload=True, verbose="error")
    if name == "renamed.edf":
        shutil.copyfile(original, copy)
    elif name.endswith(".fif"):
        raw.crop(20).reorder_channels(raw.ch_names[::-1]).save(copy, verbose="error")
    else:
        raw.export(copy, physical_range=(-8000, 8000), verbose="error")  # for EDF, steps of 0.24 µV
    status, report = audit("--permutations", 0)
    assert (status, list(leaks(report)), report["failures"]) == (1, ["copies"], [])
    message = leaks(report)["copies"]
    assert f"{13 if name.endswith('.fif') else 15} trials in subject 1 " in message
    assert "and in subject 3 " in message
    assert "subject 2" not in message


def test_drift_with_blocked_labels_is_found(audit, tmp_path):
    for subject in (1, 2, 3):
        write(tmp_path, subject, BLOCKED, drift=0.05)
    status, report = audit()
    assert (status, set(leaks(report))) == (
        1,
        {"blocked labels", "label permutation", "shuffled against chronological"},
    )
    [row] = report["datasets"]
    assert row["shuffled"] > 0.5 + 3 * np.sqrt(0.25 / 300) > row["chronological"]  # there is nothing to decode
    assert row["gap"] == pytest.approx(row["shuffled"] - row["chronological"])
    assert row["p_value"] is None

    status, report = audit("--evaluation", "cross-subject")  # which the drift does not reach
    assert (status, {found["level"] for found in report["findings"]}) == (0, {"warning", "info"})


def test_drift_is_found_with_one_block_of_each_class(audit, tmp_path):
    write(tmp_path, 1, np.sort(BLOCKED), drift=0.05)
    assert {"blocked labels", "label permutation"} <= set(leaks(audit()[1]))


def test_real_rest_passes_for_two_classes_if_each_has_its_own_short_run(cli, real_data, tmp_path):
    (tmp_path / "s1").mkdir()
    for run, label in (("04", "T1"), ("12", "T2")):
        raw = mne.io.read_raw(real_data / FOLDER / f"S001/S001R{run}.edf", preload=True, verbose="error")
        rest = raw.annotations.onset[raw.annotations.description == "T0"][:8]
        raw.pick(raw.ch_names[::8]).set_annotations(mne.Annotations(rest, 0, label))
        raw.save(tmp_path / f"s1/{run}_raw.fif", verbose="error")
    (tmp_path / "runs.yml").write_text(DEFINITION, encoding="utf-8")
    outcome = cli("audit", "--dataset", tmp_path / "runs.yml", "--jobs", 1, "--permutations", 1)
    assert outcome.status == 1
    assert "LEAK in runs, blocked labels" in outcome.out


def test_drift_with_shuffled_labels_is_no_leak(audit, tmp_path):
    for subject in (1, 2):
        write(tmp_path, subject, SHUFFLED, drift=0.05)
    status, report = audit()
    assert (status, report["findings"]) == (0, [])


@pytest.mark.parametrize("labels", [BLOCKED, np.sort(BLOCKED), SHUFFLED], ids=["blocks", "two blocks", "shuffled"])
def test_a_real_response_passes_the_controls(audit, tmp_path, labels):
    write(tmp_path, 1, labels, effect=0.5)
    report = audit()[1]
    [row] = report["datasets"]
    assert min(row["shuffled"], row["chronological"]) > 0.95
    assert row["permuted"] == pytest.approx(0.5, abs=0.1)
    assert row["p_value"] == (1 / 4 if labels is SHUFFLED else None)
    assert list(leaks(report)) == ([] if labels is SHUFFLED else ["blocked labels"])


def test_a_pipeline_that_remembers_other_folds_fails_the_permutation_control(audit, tmp_path):
    write(tmp_path, 1, SHUFFLED)
    (tmp_path / "remembering.py").write_text(
        """
import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin

SEEN = {}

class Remembering(ClassifierMixin, BaseEstimator):
    def fit(self, X, y):
        self.classes_ = np.unique(y)
        SEEN.update(zip(X[:, 0, 0], y))
        return self

    def predict(self, X):
        return np.array([SEEN.get(value, 0) for value in X[:, 0, 0]])

PIPELINE = {"name": "Remembering", "paradigms": ["LeftRightImagery"], "pipeline": Remembering()}
""",
        encoding="utf-8",
    )
    status, report = audit("--pipeline", tmp_path / "remembering.py")
    assert status == 1
    assert "Remembering scores" in leaks(report)["label permutation"]
    assert report["datasets"][0]["permuted"] == pytest.approx((0.5 + 4) / 5, abs=0.05)  # it guesses in the first fold


def test_the_seed_alone_decides_the_result(audit, tmp_path):
    write(tmp_path, 1, SHUFFLED[:30])
    write(tmp_path, 2, SHUFFLED[:30])
    assert audit() == audit("--jobs", 2) != audit("--seed", 1)


def test_what_cannot_be_checked_is_said_and_the_rest_is_kept(cli, audit, tmp_path):
    write(tmp_path, 1, SHUFFLED)
    write(tmp_path, 2, np.array([0, 1, 1, 0]))
    write(tmp_path, 3, SHUFFLED[:4])
    (tmp_path / "s3/run_raw.fif").write_bytes(b"")
    outcome = cli("audit", "--dataset", tmp_path / "mine.yml", "--jobs", 1, "--permutations", 1)
    assert outcome.status == 1
    assert "Failed: mine, subject 3" in outcome.out
    assert "Skipped: mine, subject 2: the controls could not be run" in outcome.out
    assert outcome.out.endswith("No leak found in what could be checked, under within-session.\n")


@pytest.mark.parametrize(
    ("options", "words"),
    [(["--paradigm", "P300"], "are for imagery data"), (["--pipeline", "nothing"], "known pipelines")],
)
def test_bad_options_are_refused(cli, audit, tmp_path, options, words):
    write(tmp_path, 1, SHUFFLED[:10])
    outcome = cli("audit", "--dataset", tmp_path / "mine.yml", *options)
    assert outcome.status == 2
    assert words in outcome.err


def test_a_run_reports_the_cheap_checks(cli, audit, tmp_path):
    write(tmp_path, 1, BLOCKED[:60], drift=0.05)
    shutil.copytree(tmp_path / "s1", tmp_path / "s2")
    (tmp_path / "guess.yml").write_text(
        "name: Guess\nparadigms: [LeftRightImagery]\npipeline: [{name: DummyClassifier, from: sklearn.dummy}]\n",
        encoding="utf-8",
    )
    options = ["--dataset", tmp_path / "mine.yml", "--out", tmp_path / "out", "--jobs", 1, "--no-report"]
    for _ in range(2):  # also when every score comes from the store
        outcome = cli("run", tmp_path / "guess.yml", *options)
        assert "The same signal occurs more than once" in outcome.err
        assert "Labels come in blocks" in outcome.err


def test_python_takes_objects_and_gives_a_report_that_shows_itself():
    data = np.random.default_rng(0).normal(0, 1e-5, (40, 3, 200))
    data[7] = data[2]
    events = np.column_stack([np.arange(40) * 300, np.zeros(40, int), 1 + SHUFFLED[:40]])
    info = mne.create_info(["C3", "Cz", "C4"], 100, "eeg")
    epochs = mne.EpochsArray(data, info, events, event_id={"left_hand": 1, "right_hand": 2}, verbose="error")
    found = audit_in_python(epochs, pipeline={"<Guess>": DummyClassifier()}, permutations=0, jobs=1)
    assert [leak["check"] for leak in found.leaks] == ["copies"]
    assert "LEAK in" in str(found)
    assert "1 sign of a leak" in repr(found)
    assert "Balanced accuracy of &lt;Guess&gt;" in found._repr_html_()
    with pytest.raises(InputError, match="permutations is -1"):
        audit_in_python(epochs, permutations=-1)
