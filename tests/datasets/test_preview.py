"""`benchmark check --plot`."""

import numpy as np
import pytest

from benchmark.datasets.own.memory import in_memory
from benchmark.datasets.preview import preview
from benchmark.report.plots.signals import signal_figure
from tests.datasets.own_files import CLASSES, EVENTS, SFREQ, dataset_in, raw_of, write


def test_the_figure_has_the_events_at_their_times_and_a_sines_power_at_its_frequency(tmp_path):
    data = 20 * np.sin(2 * np.pi * 10 * np.arange(20 * SFREQ) / SFREQ) * np.array([[1], [2], [0]])
    write(tmp_path / "a_raw.fif", raw_of(data + 4000))
    seen = preview(dataset_in(tmp_path, "a_raw.fif"), "1")
    assert seen.frequencies[seen.power[0].argmax()] == 10
    assert seen.power.sum(axis=1) * seen.frequencies[1] == pytest.approx([200, 800, 0], abs=0.1)
    lines = [line.get_xdata() for line in signal_figure(seen).axes[0].lines]
    assert [x[0] for x in lines if len(x) == 2] == [at / SFREQ for at, _ in EVENTS if at / SFREQ <= seen.times[-1]]


def test_cut_trials_are_laid_end_to_end():
    trials = np.random.default_rng(0).normal(0, 10, (8, 2, 200))
    seen = preview(in_memory(trials, [1, 2] * 4, sfreq=100, start=-0.5, unit="uV", events=CLASSES), "1")
    assert seen.events[:2] == [(0.5, "left_hand"), (2.5, "right_hand")]
    np.testing.assert_allclose(seen.microvolts[:, 200:400], trials[1])


def test_the_command_saves_a_picture_for_each_dataset(cli, tmp_path):
    write(tmp_path / "a.edf")
    dataset_in(tmp_path, "a.edf", name="../My data")
    done = cli("check", tmp_path / "mine.yml", "--plot", tmp_path / "plots")
    (picture,) = (tmp_path / "plots").iterdir()
    assert (done.status, picture.name, picture.read_bytes()[1:4]) == (0, "My-data.png", b"PNG")
    assert str(picture) in done.out
    assert "Choose another --plot" in cli("check", tmp_path / "mine.yml", "--plot", tmp_path / "a.edf").err
