"""The layouts of the bids-examples repository, around noise: events, types and bad channels as mne-bids reads them."""

import json

import mne_bids
import pytest

from benchmark.datasets.contract import check_dataset
from benchmark.datasets.load import load_dataset
from tests.datasets.own_files import CODES, SAMPLES, SFREQ, raw_of, runs_of, write
from tests.helpers import write as write_text

CHANNELS = "name\ttype\tunits\tstatus\nC3\tEEG\tµV\tbad\nCz\tVEOG\tµV\tgood\nC4\tEEG\tµV\tn/a\n"
# The recording, the table of channels, and the columns of the events after their onset.
LAYOUTS = {
    "eeg_matchingpennies": (
        "sub-05/eeg/sub-05_task-pennies_eeg.vhdr",
        "sub-05/eeg/sub-05_task-pennies_channels.tsv",
        {"duration": "0", "sample": "{sample}", "trial_type": "raised-{side}/match-true", "value": "{code}"},
    ),
    "eeg_rishikesh": (
        "sub-001/ses-02/eeg/sub-001_ses-02_task-meditation_eeg.bdf",
        "task-meditation_channels.tsv",
        {"duration": "n/a", "trial_type": "{side}", "response_time": "n/a", "sample": "{sample}", "value": "{code}"},
    ),
    "eeg_ds000117": (
        "sub-01/eeg/sub-01_task-faces_run-1_eeg.vhdr",
        "sub-01/eeg/sub-01_task-faces_channels.tsv",
        {
            "duration": "0",
            "event_sample": "{sample}",
            "trial_type": "{side}",
            "event_value": "13",
            "stim_file": "u.bmp",
        },
    ),
    "eeg_cbm": (
        "sub-cbm001/eeg/sub-cbm001_task-protmap_eeg.edf",
        "sub-cbm001/eeg/sub-cbm001_task-protmap_channels.tsv",
        {"duration": "0", "trial_type": "look {side}", "value": "{code}", "sample": "{sample}"},
    ),
    "only values": (
        "sub-1/ses-a/eeg/sub-1_ses-a_task-b_acq-dry_run-02_eeg.edf",
        "sub-1/ses-a/sub-1_ses-a_channels.tsv",
        {"duration": "0.5", "value": "{code}"},
    ),
}


def lay_out(root, recording, channels, columns, more=""):
    path = write(root / recording, raw_of(annotated=False))
    write(root / "derivatives/clean" / recording, raw_of())
    write_text(root / channels, CHANNELS)
    write_text(root / "dataset_description.json", json.dumps({"Name": "Example", "BIDSVersion": "1.8.0"}))
    rows = [
        "\t".join([f"{sample / SFREQ:.10f}", *columns.values()]).format(sample=sample, code=code, side="_ab"[code])
        for sample, code in zip(SAMPLES, CODES, strict=True)
    ]
    table = path.with_name(path.name.rpartition("_")[0] + "_events.tsv")
    write_text(table, "\n".join(["\t".join(["onset", *columns]), *rows, more, ""]))
    return path


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_is_read_as_mne_bids_reads_it(tmp_path, name):
    path = lay_out(tmp_path, *LAYOUTS[name])
    theirs = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(path), verbose="error")
    dataset = load_dataset(tmp_path)
    (run,) = runs_of(dataset, *dataset.subject_ids())
    marks = theirs.annotations
    assert [(event.sample, event.name) for event in run.events] == [
        (round(onset * SFREQ), text) for onset, text in zip(marks.onset, marks.description, strict=True)
    ]
    assert len(run.events) == len(CODES)
    assert (run.raw.info["bads"], run.raw.get_channel_types()) == (["C3"], ["eeg", "eog", "eeg"])
    assert (theirs.info["bads"], theirs.get_channel_types()) == (["C3"], ["eeg", "eog", "eeg"])


def test_a_discontinuity_is_a_gap_and_an_event_before_the_start_is_counted(tmp_path):
    more = f"{SAMPLES[1] / SFREQ + 0.5}\t0\tdiscontinuity\t2\t1\n-2.5\t0\tlook a\t1\tn/a\n"
    lay_out(tmp_path, *LAYOUTS["eeg_cbm"], more)
    check = check_dataset(load_dataset(tmp_path).with_keys(interval=(0, 1)))
    assert (list(check.dataset.events), check.sessions[0].trials.total()) == (["look a", "look b"], len(CODES) - 1)
    assert "1 trial(s) left out: nothing was recorded" in str(check)
