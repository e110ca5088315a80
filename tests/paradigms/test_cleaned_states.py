import numpy as np

from benchmark.datasets.base import Dataset
from benchmark.datasets.recording import Event, Recording
from benchmark.paradigms.cutting import cut_subject
from benchmark.paradigms.load import load_paradigm
from tests.cleaning.helpers import simulated


class Triggered(Dataset):
    """Two states of 15 s, marked only by a pulse at their start."""

    def subject_ids(self):
        return ["1"]

    def recordings(self, subject, classes):
        events = (Event(5 * 200, "open"), Event(20 * 200, "closed"))
        yield Recording(subject=subject, session="1", run="1", raw=simulated(40), events=events)


def test_cleaning_keeps_every_window_of_the_last_state():
    dataset = Triggered(name="states", paradigm="state", events={"open": 1, "closed": 2}, interval=(0, 15))
    origins = cut_subject(dataset, load_paradigm("State").with_keys(cleaning="baseline"), "1", 0).origins
    assert origins.label.tolist() == ["open"] * 15 + ["closed"] * 15
    np.testing.assert_allclose(origins.start, np.arange(5, 35), atol=0.01)
