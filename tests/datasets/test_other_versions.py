"""Other versions of the devices' layouts, with simulated signals: none may pass a sensor or a label off as EEG."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from benchmark.datasets.contract import check_dataset
from benchmark.datasets.readers.formats import is_recording
from benchmark.datasets.readers.mending import mend
from benchmark.datasets.readers.naming import kind_of
from benchmark.datasets.readers.opening import read_raw
from benchmark.errors import InputError
from tests.datasets import exports
from tests.datasets.exports import CODES, MUSE, NOW, THREE, Simulated, cell, save
from tests.datasets.own_files import EVENTS, SAMPLES, drafted, events_of, only_run, raw_of, trials_of, write

EXG = [f"EXG Channel {number}" for number in range(8)]
CHANNELS = [f"Channel {number}" for number in range(1, 18)]
EEG = [f"EEG {number}" for number in range(1, 9)]


def with_events(folder, one, lines):
    (folder / "a.txt").write_text("".join(f"{line}\n" for line in lines))
    save(folder / "a_events.csv", one.onsets, one.codes, header=["sample", "label"])


def unicorn_sensors(one):
    return one.slow(3, 1, 0.3, 0.01), one.slow(3, 1, 0, 3), 0 * one.rows + 93, one.rows + 1, 0 * one.rows + 1


def cyton(one):
    flat = np.zeros((one.count, 7)) + 192
    return np.c_[one.rows % 256, one.data, one.slow(3, 10), flat, one.slow(3, 1, 500, 30), one.arrivals(4), one.markers]


def openbci_with_decimal_commas(folder, one):
    rows = (", ".join([str(at % 256), *map(str, row), "0.000", "0.000", "0.000"]) for at, row in enumerate(one.data))
    above = ["%OpenBCI Raw EEG Data", "%Number of channels = 8", "%Sample Rate = 250.0 Hz"]
    with_events(folder, one, [*above, *(row.replace(".", ",") for row in rows)])


def openbci_with_motion_in_some_rows(folder, one):
    rows = (", ".join(map(str, [at % 256, *row, *[16, -32, 8000] * (at % 10 == 3)])) for at, row in enumerate(one.data))
    above = ["%OpenBCI Raw EEG Data", "%Sample Rate = 250.0 Hz", "%Other Columns = EEG with optional columns at end"]
    with_events(folder, one, [*above, *rows])


def brainflow_through_pandas(folder, one):
    pd.DataFrame(cyton(one)).to_csv(folder / "a.csv")


def brainflow_through_numpy(folder, one):
    np.savez(folder / "a.npz", data=cyton(one).T, fs=one.sfreq)


def muse_player(folder, one):
    lines = []
    for at, (time, row) in enumerate(zip(one.arrivals(12), one.data, strict=True)):
        lines += [f"{time:.6f}, /Marker/{one.markers[at]}, 1"] * bool(one.markers[at])
        lines += [f"{time:.6f}, /muse/eeg, {', '.join(map(str, row))}, nan"]
        lines += [f"{time:.6f}, /muse/acc, 0.1, 0.9, 0.02"] * (at % 5 == 0)
    (folder / "a.csv").write_text("\n".join([*lines, ""]))


def openvibe_1(folder, one):
    rate = [one.sfreq] + [""] * (one.count - 1)
    save(folder / "signal-1.csv", one.seconds, one.data, rate, header=["Time (s)", *THREE, "Sampling Rate"], sep=";")
    header = ["Time (s)", "Identifier", "Duration"]
    save(folder / "stimulations-1.csv", one.onsets / one.sfreq, one.codes + 768, 0 * one.codes, header=header, sep=";")


def openvibe_of_a_unicorn(folder, one):
    events = [
        np.where(one.markers, text, "") for text in ((768 + one.markers).astype(str), one.seconds.astype(str), "0")
    ]
    header = ["Time:250Hz", "Epoch", *CHANNELS, "Event Id", "Event Date", "Event Duration"]
    save(folder / "a.csv", one.seconds, one.rows // 32, one.data, *unicorn_sensors(one), *events, header=header)


def unicorn_with_intervals(folder, one):
    save(folder / "a.csv", one.data, *unicorn_sensors(one), one.slow(1, 1, 4, 2), one.markers)


def emotiv_with_its_table_of_markers(folder, one):
    exports.emotiv_pro(folder, one)
    save(folder / "a_intervalMarker.csv", one.onsets / one.sfreq, one.codes, header=["latency", "marker_value"])


def emotiv_sdk(folder, one):
    header = [f"ED_{name}" for name in ("COUNTER", "AF3", "O1", "GYROX", "GYROY", "MARKER")]
    save(
        folder / "a.csv",
        one.rows % 129,
        one.data,
        one.slow(2, 1, 1700, 9),
        one.markers,
        header=header,
        above=["# fs = 128"],
    )


def emokit(folder, one):
    header = ["Timestamp", "F3 Value", "F3 Quality", "X Value", "Y Value", "marker"]
    save(folder / "a.csv", one.clock(NOW + one.seconds), one.data, one.slow(3, 1, 40, 8), one.markers, header=header)


def table_with_other_sensors(folder, one):
    header = ["time", *THREE, "X", "Y", "Z", "roll", "Gyro_X_dps", "linear_acceleration_x", "Photodiode", "marker"]
    save(folder / "a.csv", one.seconds, one.data, one.slow(7, 1, 50, 20), one.markers, header=header)


def table_with_a_flickering_flag(folder, one):
    flag = one.random.integers(0, 3, one.count)
    save(folder / "a.csv", one.seconds, one.data, flag, one.markers, header=["time", *THREE, "ok", "marker"])


def brainflow_with_a_row_a_channel(folder, one):
    np.savetxt(folder / "a.csv", cyton(one).T, fmt="%.6f", delimiter=",")


def trials_with_rows_of_labels_and_counts(folder, one):
    ones = np.ones_like(one.trials()[:, :1])
    rows = [one.trials(), ones * one.codes[:, None, None], ones.cumsum(axis=2)]
    np.savez(folder / "a.npz", X=np.concatenate(rows, axis=1), y=one.codes, fs=one.sfreq)


def trials_with_a_start(folder, one):
    np.savez(folder / "a.npz", X=one.trials(-0.2, 1), y=one.codes, sfreq=one.sfreq, tmin=-0.2, ch_names=THREE)


def fieldtrip_with_numbered_trials(folder, one):
    exports.fieldtrip(folder, one, trialinfo=np.c_[np.arange(1, 13), one.codes])


def bnci_with_eyes_and_withheld_labels(folder, one):
    run = {"X": np.c_[one.data, one.slow(3, 1, 0, 30)], "trial": one.onsets + 1, "fs": 250, "artifacts": 0 * one.codes}
    savemat(folder / "B01T.mat", {"data": cell([run | {"y": one.codes}, run | {"y": [], "X": -run["X"]}])})


@pytest.mark.parametrize(
    ("writer", "sfreq", "channels"),
    [
        (openbci_with_decimal_commas, 250, EXG),
        (openbci_with_motion_in_some_rows, 250, EXG),
        (brainflow_through_pandas, 250, EXG),
        (brainflow_through_numpy, 250, [f"Ch{number}" for number in range(2, 10)]),
        (brainflow_with_a_row_a_channel, 250, EXG),
        (table_with_a_flickering_flag, 100, THREE),
        (muse_player, 256, MUSE),
        (openvibe_1, 128, THREE),
        (openvibe_of_a_unicorn, 250, CHANNELS[:8]),
        (unicorn_with_intervals, 250, EEG),
        (emotiv_with_its_table_of_markers, 128, ["AF3", "T7", "Pz", "T8", "AF4"]),
        (emotiv_sdk, 128, ["AF3", "O1"]),
        (emokit, 128, ["F3"]),
        (table_with_other_sensors, 100, THREE),
        (trials_with_rows_of_labels_and_counts, 100, ["Ch1", "Ch2", "Ch3"]),
        (trials_with_a_start, 100, THREE),
        (fieldtrip_with_numbered_trials, 100, THREE),
        (bnci_with_eyes_and_withheld_labels, 250, THREE),
    ],
)
def test_the_draft_gives_the_trials_that_were_written(tmp_path, writer, sfreq, channels):
    (folder := tmp_path / "rec").mkdir()
    writer(folder, one := Simulated(sfreq, len(channels)))
    dataset, _ = drafted(folder, tmp_path)
    assert not check_dataset(dataset).problems
    trials = trials_of(dataset, dataset.subject_ids()[0])
    assert (trials.sfreq, list(trials.channels)) == (sfreq, channels)
    np.testing.assert_allclose(trials.data, one.trials(*dataset.interval), atol=1e-4)
    assert [list(dataset.events).index(label) + 1 for label in trials.origins.label] == CODES.tolist()


def test_samples_that_a_device_filled_in_are_told(tmp_path):
    (folder := tmp_path / "rec").mkdir()
    one = Simulated(250, 8)
    save(folder / "a.csv", one.data, *unicorn_sensors(one)[:-1], 1 * (one.rows // 30 != 2), one.markers)
    assert "30 sample(s) were not received but filled in, the first on line 61" in str(
        check_dataset(drafted(folder, tmp_path)[0])
    )


@pytest.mark.parametrize("rows", [["1,2,3,4"] * 3, ["1, 2, 3"] * 3, ["0,5; 1,5; 2,5"] * 3, ["1.5,2, 3,4, 5"] * 3, [""]])
def test_a_plain_table_is_not_mended(rows):
    assert mend(rows) == rows


def test_a_recording_may_be_called_stim(tmp_path):
    save(tmp_path / "s1_stim.csv", np.ones((3, 3)), header=["Time (s)", "C3", "C4"], sep=";")
    assert is_recording(tmp_path / "s1_stim.csv")


def test_the_status_signals_in_an_edf_of_emotiv_are_no_eeg():
    assert set(map(kind_of, ["FwBufferSize", "FwClockTime", "HighBitFlex", "SaturationFlag"])) == {"misc"}


def test_bci2000_may_name_only_its_first_channels(tmp_path):
    exports.bci2000(tmp_path, Simulated(160, 3))
    path = tmp_path / "S001R01.dat"
    path.write_bytes(path.read_bytes().replace(b"3 C3 Cz C4", b"2 EOG Cz  ").replace(b"Statevector", b"StateVector"))
    raw = read_raw(path)
    assert (raw.ch_names, raw.get_channel_types()) == (["EOG", "Cz", "Ch3"], ["eog", "eeg", "eeg"])


def test_openvibes_spectra_are_not_raw_eeg(tmp_path):
    one = Simulated(32, 2)
    save(
        tmp_path / "a.csv", one.seconds, one.seconds + 1, one.data, header=["Time:1x2:128", "End Time", "C3:0", "C3:4"]
    )
    with pytest.raises(InputError, match="is not raw EEG"):
        read_raw(tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("spoil", "evidence"),
    [
        (lambda data: data[: len(data) // 2].ljust(len(data), b"\0"), "only zero bytes"),
        (lambda data: data[:3000] + data[3100:] + bytes(100), "not in its place"),
        (lambda data: data.replace(b"\r", b"\n"), "every byte but 13"),
        (lambda data: data.replace(b"\n", b"\r"), "every byte but 10"),
    ],
)
def test_an_edf_of_the_right_length_can_be_damaged(tmp_path, spoil, evidence):
    path = write(tmp_path / "a.edf", raw_of())
    read_raw(path)
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(InputError, match=f"is damaged: .*{evidence}"):
        read_raw(path)


def test_a_column_of_words_names_the_events_whatever_it_is_called(tmp_path):
    write(tmp_path / "a.fif", raw_of(annotated=False))
    words = [name for _, name in EVENTS]
    save(tmp_path / "a_events.tsv", SAMPLES, words, 0.1 * CODES, header=["sample", "stim_type", "rt"], sep="\t")
    assert events_of(only_run(tmp_path, "a.fif", events={word: word for word in words})) == EVENTS
