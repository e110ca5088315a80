"""MOABB's side of `bench_moabb.py`, in a process of its own. MNE_DATA names the recordings."""

import json
import os
import sys
from pathlib import Path

import mne
import numpy as np
from moabb import datasets, evaluations, paradigms
from moabb.datasets.base import BaseDataset
from moabb.pipelines.utils import generate_param_grid, parse_pipelines_from_directory


class ImaginedHands(datasets.PhysionetMI):
    """Runs 4, 8 and 12, with the events that their annotations hold: no stimulus channel can mark the first sample."""

    def _get_single_subject_data(self, subject):
        self.feet_runs = []
        sessions = super()._get_single_subject_data(subject)
        for raw in sessions["0"].values():
            raw.pick("eeg")
        return sessions


class Headband(BaseDataset):
    def __init__(self):
        events = {"NonTarget": 1, "Target": 2}
        super().__init__(
            [1], sessions_per_subject=1, events=events, code="Headband", interval=[0, 0.8], paradigm="p300"
        )

    def data_path(self, subject, *_, **__):
        return sorted(Path(os.environ["MNE_DATA"], "muse-p300", f"subject{subject}").glob("session*/*.csv"))

    def _get_single_subject_data(self, subject):
        import pandas as pd

        sessions = {}
        for path in self.data_path(subject):
            columns = pd.read_csv(path).iloc[:, [1, 2, 3, 4, -1]]
            info = mne.create_info(list(columns), 256, [*4 * ["eeg"], "stim"])
            runs = sessions.setdefault(path.parent.name[len("session") :], {})
            runs[str(len(runs))] = mne.io.RawArray(columns.to_numpy().T * np.c_[[*4 * [1e-6], 1]], info)
        return sessions


def main(folder, paradigm, evaluation, subjects, seed, jobs):
    """Reads the pipelines in `folder`/pipelines, and writes `folder`/moabb.csv."""
    mne.set_log_level("error")
    dataset = Headband() if paradigm == "P300" else ImaginedHands()
    dataset.subject_list = subjects
    classes = {"events": ["left_hand", "right_hand", "rest"], "n_classes": 3} if paradigm == "MotorImagery" else {}
    kind = evaluations.CrossSubjectEvaluation if evaluation == "cross-subject" else evaluations.WithinSessionEvaluation
    files = parse_pipelines_from_directory(str(Path(folder, "pipelines")))
    scores = kind(getattr(paradigms, paradigm)(**classes), [dataset], seed, n_jobs=jobs, hdf5_path=folder).process(
        {file["name"]: file["pipeline"] for file in files}, generate_param_grid(files)
    )
    scores.to_csv(Path(folder, "moabb.csv"))


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
