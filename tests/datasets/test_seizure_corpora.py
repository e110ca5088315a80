import functools
import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

from benchmark.datasets.load import load_dataset
from benchmark.datasets.readers import read_raw
from benchmark.datasets.seizures.bipolar import MONTAGES, as_bipolar
from benchmark.errors import InputError, Unsuitable
from benchmark.paradigms.cutting import cut_subject
from benchmark.paradigms.load import load_paradigm
from tests.datasets.seizure_files import ELECTRODES, write_flat, write_tusz


def spans(dataset, subject):
    """(file, label, start, stop, stretch) of recordings at 1 Hz, and the notes."""
    runs = list(dataset.recordings(subject, ()))
    found = [
        (run.run, event.name, event.sample, event.sample + event.duration, stretch)
        for run in runs
        for event, stretch in zip(run.events, run.stretches, strict=True)
    ]
    return found, " ".join(note for run in runs for note in run.notes)


def clock_signal(seconds, sfreq):
    """Fp1 holds ten times the time in seconds, and F7 holds -100, so that Fp1-F7 tells where a window was cut."""
    data = np.zeros((len(ELECTRODES), seconds * sfreq))
    data[ELECTRODES.index("FP1")], data[ELECTRODES.index("F7")] = 10 * np.arange(seconds * sfreq) / sfreq, -100
    return data


@pytest.fixture(scope="module")
def tusz(tmp_path_factory):
    root = tmp_path_factory.mktemp("data")
    write_tusz(root, "aaaaaaab_s001_t000", clock_signal(100, 250), 250, [(23.5, 30), (80, 90)])
    write_tusz(root, "aaaaaaab_s002_t000", clock_signal(17, 400), 400, montage="02_tcp_le")
    write_tusz(root, "aaaaaaab_s002_t001", clock_signal(20, 250), 250).with_suffix(".csv_bi").unlink()
    write_tusz(root, "aaaaaaab_s003_t000", clock_signal(20, 250)[1:], 250, electrodes=ELECTRODES[1:])
    write_tusz(root, "aaaaaaac_s001_t000", clock_signal(20, 250), 250, [(3, 9)])
    return load_dataset("TUSZ", root)


@pytest.mark.parametrize(
    ("keys", "preictal", "interictal"),
    [
        # Pre-ictal is 0 to 23.5 - 5 s. The file without seizures lasts 17 s.
        ({}, [0, 5, 10], [0, 5, 10]),
        # Pre-ictal is 11.5 to 21.5 s and 68 to 78 s. Inter-ictal is 0 to 8.5 s and 45 to 65 s, and the other file.
        (
            {"preictal": 10, "gap_before": 2, "gap_after": 5, "interictal_gap": 15},
            [11.5, 16.5, 68, 73],
            [0, 45, 50, 55, 60, 0, 5, 10],
        ),
    ],
)
def test_tusz_windows_fall_where_worked_out_by_hand(tusz, keys, preictal, interictal):
    paradigm = load_paradigm("SeizureForecasting").with_keys(band=None)
    trials = cut_subject(tusz.with_keys(**keys), paradigm, "aaaaaaab", 0)
    assert trials.data.shape[1:] == (20, 1250) and trials.channels[:2] == ("Fp1-F7", "F7-T7")
    for label, starts in (("preictal", preictal), ("interictal", interictal)):
        own = trials.origins.label == label
        assert trials.origins.start[own].tolist() == starts
        assert (trials.data[own, 0, 625] - 100) / 10 == pytest.approx(np.add(starts, 2.5), abs=0.011)
    assert "t001.edf: was left out, as it has no label file" in trials.notes[0]
    assert "s003_t000.edf: was left out, as it has neither the channel Fp1-F7" in trials.notes[1]


def test_a_tusz_subject_is_a_patient_and_one_without_spans_is_skipped(tusz, tmp_path):
    assert tusz.subject_ids() == ["aaaaaaab", "aaaaaaac"]
    with pytest.raises(Unsuitable, match="no file has a pre-ictal or inter-ictal span"):
        spans(tusz, "aaaaaaac")
    with pytest.raises(InputError, match="data agreement"):
        load_dataset("TUSZ", tmp_path).subject_ids()


def test_a_changed_label_file_changes_the_fingerprint(tmp_path):
    prints = []
    for onset in (8, 9):
        write_tusz(tmp_path, "00000002_s001_t000", np.zeros((19, 20)), 1, [(onset, 12)])
        prints.append(load_dataset("TUSZ", tmp_path).fingerprint("00000002", ()))
    assert all(prints) and prints[0] != prints[1]


def test_the_real_channel_lists_give_the_montages(real_data):
    files = sorted((real_data / "annotations").rglob("*.edf"))
    assert len(files) == 5
    for path in files:
        raw = read_raw(path)
        pairs = MONTAGES["tcp" if "tusz" in path.parts else "double-banana"]
        if "chbmit" in path.parts:
            expected = raw.get_data(["T8-P8-0"])[0]
        else:
            t4, t6 = (next(name for name in raw.ch_names if one in name) for one in ("T4", "T6"))
            expected = raw.get_data([t4])[0] - raw.get_data([t6])[0]
        assert np.array_equal(as_bipolar(raw, pairs).get_data(["T8-P8"])[0], expected)


def write_case(root, case, files):
    """`files` holds (start, seconds, seizures, whether the EDF file is there)."""
    blocks = []
    for number, (start, seconds, seizures, present) in enumerate(files, 1):
        name = f"{case}_{number:02d}.edf"
        blocks += [
            f"File Name: {name}",
            f"File Start Time: {start[11:]}",
            f"Number of Seizures in File: {len(seizures)}",
        ]
        blocks += [f"Seizure Start Time: {a} seconds\nSeizure End Time: {b} seconds" for a, b in seizures]
        if present:
            write_flat(root / case / name, seconds, start)
    (root / case / f"{case}-summary.txt").write_text("\n".join(blocks), encoding="utf-8")


@pytest.mark.parametrize("present", [True, False])
def test_chb_mit_spans_cross_files_and_midnight_even_if_the_seizures_file_is_missing(tmp_path, present):
    files = [
        ("2065-01-01 22:00:00", 3600, [], True),
        ("2065-01-01 23:00:10", 3580, [], True),
        ("2065-01-02 00:00:00", 3600, [(600, 700)], present),
        ("2065-01-02 01:00:00", 3600, [], True),
        ("2065-01-03 00:00:00", 100, [], True),  # the seizure's time of day, a day later
    ]
    write_case(tmp_path / "chbmit", "chb01", files)
    found, notes = spans(load_dataset("CHB-MIT", tmp_path).with_keys(montage=None, interictal_gap=5400), "chb01")
    # The seizure lasts from 00:10:00 to 00:11:40. Pre-ictal is 23:39 to 00:09; 22:40 to 01:41:40 is too near.
    assert found == [
        ("chb01_01", "interictal", 0, 2400, "chb01/interictal 0"),
        ("chb01_02", "preictal", 2330, 3580, "chb01/preictal 0"),
        *[("chb01_03", "preictal", 0, 540, "chb01/preictal 0")] * present,
        ("chb01_04", "interictal", 2500, 3600, "chb01/interictal 1"),
        ("chb01_05", "interictal", 0, 100, "chb01/interictal 1"),
    ]
    assert ("1 of its 5 files are missing" in notes) != present


def test_chb01_and_chb21_are_one_patient(tmp_path):
    for case in ("chb01", "chb02", "chb21"):
        write_case(tmp_path / "chbmit", case, [("2065-01-01 10:00:00", 10, [], True)])
    dataset = load_dataset("CHB-MIT", tmp_path).with_keys(montage=None)
    assert dataset.subject_ids() == ["chb01", "chb02"]
    assert [(run.subject, run.session) for run in dataset.recordings("chb01", ())] == [
        ("chb01", "chb01"),
        ("chb01", "chb21"),
    ]


def test_sienas_mistyped_end_is_reported_and_nothing_after_that_onset_is_labelled(real_data, tmp_path):
    folder = tmp_path / "siena/PN00"
    write_flat(folder / "PN00-1.edf", 2605, "2016-01-01 19:39:33")
    write_flat(folder / "PN00-3.edf", 2489, "2016-01-01 18:15:44")
    shutil.copy(real_data / "annotations/siena/PN00/Seizures-list-PN00.txt", folder)
    keys = {"montage": None, "preictal": 300, "gap_after": 0, "interictal_gap": 600}
    found, notes = spans(load_dataset("Siena", tmp_path).with_keys(**keys), "PN00")
    assert [span[:4] for span in found] == [
        ("PN00-1", "interictal", 0, 543),
        ("PN00-1", "preictal", 783, 1083),
        ("PN00-1", "interictal", 1813, 2605),
        ("PN00-3", "interictal", 0, 165),
        ("PN00-3", "preictal", 405, 705),
    ]
    assert "PN00-3.edf ends at 19.29.29" in notes and "missing: PN00-2.edf, PN00-4.edf" in notes


def test_siena_across_midnight_with_a_wrong_name_a_wrong_start_and_a_seizure_in_the_file_before(tmp_path):
    folder = tmp_path / "siena/PN06"
    write_flat(folder / "PN06-1.edf", 3600, "2016-01-01 23:30:00")
    write_flat(folder / "PN06-2.edf", 7200, "2016-01-01 00:35:00")
    block = "File name: {}\nRegistration start time: {}\nRegistration end time: {}\nStart time: {}\nEnd time: {}\n"
    text = block.format("PNO6-1.edf", "23.20.00", "00.30.00", "00.20.00", "00.21.00")
    text += block.format("PN06-2.edf", "00.35.00", "02.35.00", "02.30.00", "02.31.00")
    (folder / "Seizures-list-PN06.txt").write_text(text, encoding="utf-8")
    found, notes = spans(load_dataset("Siena", tmp_path).with_keys(montage=None, interictal_gap=1800), "PN06")
    assert [span[:4] for span in found] == [
        ("PN06-1", "interictal", 0, 1200),
        ("PN06-1", "preictal", 2040, 2940),
        ("PN06-2", "interictal", 960, 5100),  # from 00.51.00
        ("PN06-2", "preictal", 5940, 6840),
    ]
    assert "PNO6-1.edf was taken to mean PN06-1.edf" in notes and "600 s off its list" in notes


def test_a_file_that_ends_before_its_seizure_is_left_out(real_data):
    with pytest.raises(Unsuitable, match="lasts 2 s and its annotation has a seizure at 2670 s"):
        spans(load_dataset("CHB-MIT", real_data / "annotations"), "chb08")


def test_download_fetches_only_the_chosen_patient_and_only_when_asked(tmp_path, monkeypatch):
    served = tmp_path / "server/physionet.org/files/chbmit/1.0.0"
    for case in ("chb02", "chb03"):
        write_case(served, case, [("2065-01-01 10:00:00", 10, [], True)])
    (served / "RECORDS").write_text("chb02/chb02_01.edf\nchb02/../x.edf\nchb03/chb03_01.edf\n", encoding="utf-8")
    dataset = load_dataset("CHB-MIT", tmp_path / "data").with_keys(montage=None)
    with pytest.raises(InputError, match="download: true"):
        dataset.subject_ids()
    handler = functools.partial(SimpleHTTPRequestHandler, directory=tmp_path / "server")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("BENCHMARK_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        try:
            found, _ = spans(dataset.with_keys(download=True), "chb03")
        finally:
            server.shutdown()
    assert found == [("chb03_01", "interictal", 0, 10, "chb03/interictal 0")]
    assert dataset.subject_ids() == ["chb03"]
