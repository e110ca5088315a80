import shutil
import subprocess
import sys

import mne
import numpy as np
import pytest

from benchmark.datasets.public.physionet import FOLDER, Physionet
from benchmark.errors import InputError

FISTS = ["left_hand", "right_hand"]


@pytest.fixture(autouse=True)
def _no_downloads(monkeypatch):
    monkeypatch.setenv("BENCHMARK_MIRROR", "off")


def physionet(folder, **keys):
    dataset = Physionet(name="P", **keys)
    dataset._data_dir = folder
    return dataset


@pytest.mark.parametrize(("task", "subject"), [("imagined", 1), ("executed", 2)])
def test_samples_channels_and_events_are_moabbs(real_data, monkeypatch, task, subject):
    from moabb.datasets import PhysionetMI

    monkeypatch.setenv("MNE_DATA", str(real_data))
    monkeypatch.setenv("MOABB_DOWNLOAD_PROVIDER", "upstream")
    monkeypatch.setattr("pooch.core.stream_download", lambda url, *rest, **more: pytest.fail(f"{url} is not on disk"))
    theirs = PhysionetMI(imagined=task == "imagined", executed=task == "executed")
    if task == "executed":
        theirs.feet_runs = []  # not among the test recordings
    expected = theirs.get_data([subject])[subject]["0"].values()
    dataset = physionet(real_data, task=task)
    runs = list(dataset.recordings(str(subject), FISTS if task == "executed" else list(dataset.events)))

    assert list(dataset.events.items()) == list(theirs.event_id.items())
    assert [int(run.run) for run in runs] == theirs.hand_runs + theirs.feet_runs
    for run, raw in zip(runs, expected, strict=True):
        assert (run.session, run.raw.ch_names) == ("0", raw.ch_names[:-1])
        np.testing.assert_array_equal(run.raw.get_data(), raw.get_data("eeg"))
        events = mne.find_events(raw, shortest_event=0, verbose="error")
        assert [[event.sample, dataset.events[event.name]] for event in run.events] == events[:, [0, 2]].tolist()


def test_only_the_runs_with_the_wanted_classes_are_read(real_data):
    assert [run.run for run in physionet(real_data).recordings("5", FISTS)] == ["4", "8", "12"]
    assert [run.run for run in physionet(real_data).recordings("1", ["feet", "hands"])] == ["6", "10", "14"]
    both = physionet(real_data, task="both")
    assert [run.run for run in both.recordings("2", FISTS)] == ["4", "8", "12", "3", "7", "11"]


def test_eyes_open_and_closed_are_labelled_stretches(real_data):
    dataset = physionet(real_data).with_keys(task="eyes")
    assert (dataset.paradigm, list(dataset.events)) == ("state", ["eyes_open", "eyes_closed"])
    runs = list(dataset.recordings("15", list(dataset.events)))
    assert [run.events for run in runs] == [((0, "eyes_open", 60.2),), ((0, "eyes_closed", 60.2),)]
    opened, closed = (
        run.raw.compute_psd(fmin=8, fmax=13, picks="Oz", verbose="error").get_data().sum() for run in runs
    )
    assert closed > opened  # the alpha rhythm


def test_the_fingerprint_follows_the_content_and_a_short_file_is_refused(real_data, tmp_path):
    folder = tmp_path / FOLDER / "S005"
    shutil.copytree(real_data / FOLDER / "S005", folder, copy_function=shutil.copyfile)
    dataset, path = physionet(tmp_path), folder / "S005R08.edf"
    before, content = dataset.fingerprint("5", FISTS), bytearray(path.read_bytes())
    assert before == physionet(real_data).fingerprint("5", FISTS)
    assert dataset.fingerprint("5", ["feet"]) is None
    content[50_000] ^= 1
    path.write_bytes(content)
    assert dataset.fingerprint("5", FISTS) not in (before, None)
    path.write_bytes(content[:-30_000])
    with pytest.raises(InputError, match=r"S005R08\.edf: is cut short"):
        list(dataset.recordings("5", FISTS))


def test_moabb_is_not_imported(real_data):
    code = (
        "import pathlib, sys; from benchmark.datasets.public.physionet import Physionet;"
        "from benchmark.datasets.public.catalogue import catalogue_names, from_catalogue;"
        "data = Physionet(name='P'); data._data_dir = pathlib.Path(sys.argv[1]);"
        "print(len(list(data.recordings('5', ['left_hand']))), 'Cho2017' in catalogue_names(), from_catalogue('x'),"
        "'moabb' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code, real_data], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["3", "True", "None", "False"]


def test_subjects_can_be_excluded():
    subjects = Physionet(name="P", exclude_subjects=[88, "100"]).subject_ids()
    assert len(subjects) == 107
    assert not {"88", "100"} & set(subjects)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"exclude_subjects": [110]}, "subjects are 1 to 109"),
        ({"events": {"left_hnad": 2}}, "Did you mean 'left_hand'"),
        ({"events": {"left_hand": 3}}, "code of left_hand is 2"),
        ({"task": "eyes", "paradigm": "imagery"}, "belongs to the paradigm 'state'"),
    ],
)
def test_mistakes_are_explained(keys, words):
    with pytest.raises(InputError, match=words):
        Physionet(name="P").with_keys(**keys)
