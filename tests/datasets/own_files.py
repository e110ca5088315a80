"""Writes one simulated recording in many formats, and loads dataset files, for the tests of the readers."""

import mne
import numpy as np
import yaml

from benchmark.datasets.load import load_dataset
from benchmark.datasets.own.draft import draft_dataset
from benchmark.paradigms.cutting import cut_subject
from benchmark.paradigms.imagery import Imagery

SFREQ = 128
NAMES = ["C3", "Cz", "C4"]
SAMPLES = np.arange(100, 2400, 200) + np.arange(12) % 5
CODES = np.array([1, 2] * 6)
CLASSES = {"left_hand": 1, "right_hand": 2}
EVENTS = [
    (int(sample), "left_hand" if code == 1 else "right_hand") for sample, code in zip(SAMPLES, CODES, strict=True)
]


def microvolts(seed=0, channels=3, samples=20 * SFREQ):
    return np.random.default_rng(seed).normal(0, 20, (channels, samples)).round(3)


def raw_of(data=None, names=NAMES, sfreq=SFREQ, annotated=True, first_samp=0):
    data = microvolts(channels=len(names)) if data is None else data
    info = mne.create_info(list(names), sfreq, "eeg")
    raw = mne.io.RawArray(data * 1e-6, info, first_samp=first_samp, verbose="error")
    return raw.set_annotations(mne.Annotations(SAMPLES / SFREQ, 0, CODES.astype(str))) if annotated else raw


def marker_column():
    column = np.zeros(20 * SFREQ, dtype=int)
    column[SAMPLES] = CODES
    return column


def table_rows(times=None):
    """Header and rows of the recording as text cells, with times rounded to 1 ms as Muse has them."""
    times = 1000 + np.arange(20 * SFREQ) / SFREQ if times is None else times
    rows = zip(times, *microvolts(), marker_column(), strict=True)
    return [["timestamps", *NAMES, "Marker"], *([*(f"{v:.3f}" for v in row[:-1]), str(row[-1])] for row in rows)]


def write_rows(path, rows):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(",".join(row) + "\n" for row in rows), encoding="utf-8")
    return path


def write(path, raw=None):
    """The recording in the format of the path's ending."""
    path.parent.mkdir(parents=True, exist_ok=True)
    raw = raw_of() if raw is None else raw
    if path.suffix == ".csv":
        write_rows(path, table_rows())
    elif path.suffix == ".fif":
        raw.save(path, verbose="error")
    elif path.suffix == ".vhdr":
        import pybv

        pybv.write_brainvision(
            data=raw.get_data(),
            sfreq=SFREQ,
            ch_names=raw.ch_names,
            fname_base=path.stem,
            folder_out=path.parent,
            events=np.c_[SAMPLES, CODES],
        )
    else:
        mne.export.export_raw(path, raw, fmt=path.suffix[1:].lower(), verbose="error")
    return path


def dataset_in(folder, files, data_dir=None, **keys):
    keys = {"paradigm": "imagery", "files": files, "events": CLASSES, "interval": [0, 1]} | keys
    (folder / "mine.yml").write_text(yaml.safe_dump(keys, sort_keys=False), encoding="utf-8")
    return load_dataset(folder / "mine.yml", data_dir)


def runs_of(dataset, subject="1"):
    return list(dataset.recordings(subject, list(dataset.events)))


def only_run(folder, files, **keys):
    (run,) = runs_of(dataset_in(folder, files, **keys))
    return run


def events_of(run):
    return [(event.sample, event.name) for event in run.events]


def drafted(folder, home):
    target = home / "mine.yml"
    target.write_text(draft_dataset("Mine", folder, target), encoding="utf-8")
    return load_dataset(target), target.read_text(encoding="utf-8")


def trials_of(dataset, subject="1", **paradigm):
    return cut_subject(dataset, Imagery(**{"name": "Test", "band": None} | paradigm), subject, seed=0)
