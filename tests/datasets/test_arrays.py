"""Arrays in MAT and NPZ files, XDF streams, and data that is already in Python."""

import struct

import h5py
import mne
import numpy as np
import pandas as pd
import pytest
import scipy.io

from benchmark.datasets.load import load_dataset
from benchmark.datasets.own.memory import from_python, in_memory
from benchmark.errors import InputError
from tests.datasets.own_files import (
    CLASSES,
    CODES,
    EVENTS,
    NAMES,
    SAMPLES,
    SFREQ,
    events_of,
    marker_column,
    microvolts,
    only_run,
    raw_of,
    runs_of,
    trials_of,
)

X = np.stack([microvolts()[:, sample : sample + SFREQ + 1] for sample in SAMPLES])
LABELS = tuple(name for _, name in EVENTS)
ARRAYS = {"data": "X", "labels": "y", "axes": ["trial", "channel", "time"]}


def save_as_matlab_7_3(path, variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            file[name] = np.atleast_2d(value).T.astype(float)  # MATLAB stores columns first
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


SAVERS = {
    "a.npz": lambda path, found: np.savez(path, **found),
    "v5.mat": scipy.io.savemat,
    "v73.mat": save_as_matlab_7_3,
}


@pytest.mark.parametrize("name", SAVERS)
def test_trials_in_any_order_of_axes(tmp_path, name):
    SAVERS[name](tmp_path / name, {"X": X.transpose(2, 0, 1), "y": CODES * 1.0, "b": np.arange(12) // 4, "fs": SFREQ})
    arrays = ARRAYS | {"axes": ["Samples", "trials", "channel"], "blocks": "b", "start": -0.5}
    run = only_run(tmp_path, name, arrays=arrays, channels=NAMES, interval=[-0.5, 0.5], exclude_channels="cz")
    np.testing.assert_allclose(run.data, X[:, ::2] * 1e-6)
    assert (run.labels, run.blocks, run.channels) == (LABELS, tuple("000011112222"), ("C3", "C4"))
    assert (run.sfreq, run.start) == (SFREQ, -0.5)


def test_struct_fields_with_text_labels_and_channel_names(tmp_path):
    cells = {"y": np.array(LABELS, dtype=object), "clab": np.array(["C3", "EOG1", "C4"], dtype=object)}
    scipy.io.savemat(tmp_path / "a.mat", {"s": {"X": X, "srate": SFREQ, **cells}})
    run = only_run(tmp_path, "a.mat", arrays=ARRAYS | {"data": "s.X", "labels": "s.y"}, events={n: n for n in CLASSES})
    assert (run.labels, run.channels) == (LABELS, ("C3", "C4"))


def test_axes_of_classes_and_blocks(tmp_path):
    np.savez(tmp_path / "a.npz", eeg=X.reshape(6, 2, 3, -1).transpose(1, 2, 3, 0))
    arrays = {"data": "eeg", "axes": ["class", "channel", "time", "block"]}
    run = only_run(tmp_path, "a.npz", arrays=arrays, sfreq=SFREQ)
    np.testing.assert_allclose(run.data, X * 1e-6)
    assert (run.labels, run.blocks) == (LABELS, tuple("112233445566"))


@pytest.mark.parametrize(("name", "first"), [("a.npz", 0), ("v5.mat", 1)])
def test_a_continuous_array_with_a_marker_vector_or_onsets(tmp_path, name, first):
    SAVERS[name](tmp_path / name, {"X": microvolts().T, "m": marker_column(), "pos": SAMPLES + first, "y": CODES})
    for keys in ({"labels": "m"}, {"labels": "y", "onsets": "pos"}):
        run = only_run(tmp_path, name, arrays={"data": "X", "axes": ["time", "channel"]} | keys, sfreq=SFREQ)
        assert events_of(run) == EVENTS
        np.testing.assert_allclose(run.raw.get_data(), microvolts() * 1e-6)


def test_a_row_of_the_signal_may_hold_the_events(tmp_path):
    np.savez(tmp_path / "a.npz", X=np.vstack([microvolts() / 1000, marker_column()]))
    run = only_run(tmp_path, "a.npz", arrays={"data": "X", "axes": ["channel", "time"]}, sfreq=SFREQ, events_from="Ch4")
    assert events_of(run) == EVENTS
    np.testing.assert_allclose(run.raw.get_data("eeg"), microvolts() * 1e-6)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"arrays": None}, "holds arrays .X: 12 x 3 x 129"),
        ({"sfreq": None}, "no sampling rate"),
        ({"arrays": ARRAYS | {"data": "eeg"}}, "no variable 'eeg'"),
        ({"arrays": ARRAYS | {"axes": ["time", "channel", "trial"]}}, "each of the 129 .*order of 'axes'"),
        ({"arrays": ARRAYS | {"axes": ["time", "channel"]}}, "names 2 axes"),
        ({"arrays": ARRAYS | {"labels": "objects"}}, "Python objects"),
        ({"channels": ["C3"]}, "has 3 channels"),
        ({"interval": [-0.2, 0.8]}, "add 'start: -0.2'"),
    ],
)
def test_arrays_that_do_not_fit_their_description(tmp_path, keys, cause):
    np.savez(tmp_path / "a.npz", X=X, y=CODES, objects=np.array([{}] * 12))
    with pytest.raises(InputError, match=rf"a\.npz: .*{cause}"):
        only_run(tmp_path, "a.npz", **{"arrays": ARRAYS, "sfreq": SFREQ} | keys)


@pytest.mark.parametrize("name", SAVERS)
def test_an_array_file_that_was_cut_short_is_named(tmp_path, name):
    SAVERS[name](tmp_path / name, {"y": CODES, "X": X})
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-999])
    with pytest.raises(InputError, match=f"{name}: .*cut short"):
        only_run(tmp_path, name, arrays=ARRAYS, sfreq=SFREQ)


def xdf_stream(number, header, stamps, samples):
    def chunk(tag, content):
        return struct.pack("<BIHI", 4, len(content) + 6, tag, number) + content

    rows = b"".join(struct.pack("<Bd", 8, stamp) + sample for stamp, sample in zip(stamps, samples, strict=True))
    return chunk(2, f"<info>{header}</info>".encode()) + chunk(3, struct.pack("<BI", 4, len(samples)) + rows)


def test_xdf_labels_units_and_markers(tmp_path):
    pytest.importorskip("pyxdf")
    facts = "<name>{}</name><type>{}</type><channel_count>{}</channel_count><nominal_srate>{}</nominal_srate>"
    facts += "<channel_format>{}</channel_format>"
    channels = "".join(f"<channel><label>{name}</label><unit>millivolts</unit></channel>" for name in NAMES)
    header = facts.format("Amp", "EEG", 3, SFREQ, "double64") + f"<desc><channels>{channels}</channels></desc>"
    stamps = 500 + np.arange(20 * SFREQ) / SFREQ + np.random.default_rng(0).normal(0, 0.002, 20 * SFREQ)
    eeg = xdf_stream(1, header, stamps, [row.tobytes() for row in microvolts().T / 1000])
    codes = [struct.pack("<i", code) for code in CODES]
    markers = xdf_stream(2, facts.format("Task", "Markers", 1, 0, "int32"), 500 + SAMPLES / SFREQ, codes)
    (tmp_path / "a.xdf").write_bytes(b"XDF:" + markers + eeg)
    run = only_run(tmp_path, "a.xdf")
    assert (events_of(run), run.raw.ch_names, run.notes) == (EVENTS, NAMES, ())
    np.testing.assert_allclose(run.raw.get_data(), microvolts() * 1e-6)


def test_raw_objects_by_subject_session_and_run_stay_unchanged():
    raw = raw_of(first_samp=50)
    dataset = in_memory({"a": {"pre": [raw, raw]}, 7: raw}, events=CLASSES, interval=(0, 1), exclude_channels=["Cz"])
    assert dataset.subject_ids() == ["a", "7"]
    assert [(run.session, run.run) for run in runs_of(dataset, "a")] == [("pre", "1"), ("pre", "2")]
    np.testing.assert_allclose(trials_of(dataset, "7").data, X[:, ::2])
    assert raw.ch_names == NAMES


def test_epochs_need_no_keys():
    events = np.c_[SAMPLES, 0 * CODES, CODES]
    epochs = mne.Epochs(raw_of(), events, {"left": 1, "right": 2}, 0, 1, baseline=None, verbose="error")
    trials = trials_of(load_dataset([epochs, epochs]), "2")
    np.testing.assert_allclose(trials.data, X)
    assert tuple(trials.origins.label) == LABELS
    assert "left_hand (left), right_hand (right), from 0 to 1 s" in trials.notes[0]


def test_arrays_with_a_table_of_origins():
    groups = pd.DataFrame({"subject": [2] * 4 + [1] * 8, "session": list("aaaaabababab"), "block": range(12)})
    dataset = in_memory(X * 1e-6, CODES, groups, sfreq=SFREQ, events=CLASSES, channels=np.array(NAMES))
    trials = trials_of(dataset, "1")
    np.testing.assert_allclose(trials.data, X[[4, 6, 8, 10, 5, 7, 9, 11]])
    assert trials.origins.block.tolist() == ["4", "6", "8", "10", "5", "7", "9", "11"]
    assert (dataset.subject_ids(), dataset.interval, trials.channels) == (["2", "1"], (0, 1), tuple(NAMES))


def test_all_subjects_of_one_array_share_a_unit():
    sizes = np.repeat([0.4, 0.6], 6)[:, None, None] / 20  # either side of the border between mV and uV
    dataset = in_memory(X * sizes, CODES, np.repeat([1, 2], 6), sfreq=SFREQ)
    first, second = (runs_of(dataset, subject)[0].data.std() for subject in "12")
    assert second / first == pytest.approx(1.5, rel=0.1)


def test_arrays_with_no_rate_are_not_filtered():
    trials = trials_of(load_dataset((X, np.array(LABELS), np.arange(12) // 6)), "1", band=(8, 32))
    np.testing.assert_allclose(trials.data, X[6:])
    assert "no filter" in " ".join(trials.notes)


@pytest.mark.parametrize(
    ("arguments", "keys", "cause"),
    [
        ((X[0], CODES), {}, r"shape \(3, 129\)"),
        ((X, CODES[:5]), {}, "each of the 12 trials"),
        ((X, CODES, [1, 2]), {}, "groups has the shape"),
        ((X, CODES), {"paradigm": "ssvep"}, "sfreq="),
        ((X, CODES), {"sfrq": 128}, "Did you mean 'sfreq'"),
        (([1, 2],), {}, "Raw or Epochs"),
    ],
)
def test_mistakes_in_python(arguments, keys, cause):
    with pytest.raises(InputError, match=cause):
        in_memory(*arguments, **keys)


def test_other_objects_are_not_claimed():
    assert [from_python(other) for other in ("name", [], ["a.yml", "b.yml"], {"a": 1}, None)] == [None] * 5
