"""The pictures of a dataset's signal, on simulated trials whose answer is known."""

from dataclasses import replace
from types import SimpleNamespace

import mne
import numpy as np
import pytest
from matplotlib.text import Text
from pyriemann.estimation import Covariances, XdawnCovariances
from pyriemann.preprocessing import Whitening
from pyriemann.spatialfilters import CSP, Xdawn
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from benchmark.definitions.pipelines import Pipeline
from benchmark.report.files import ReportFolder
from benchmark.report.plots.class_signal import signal_plot
from benchmark.report.plots.gallery import write_signal_plots
from benchmark.results.patterns import spatial_steps
from benchmark.results.signals import Signals
from tests.helpers import make_trials

CHANNELS = ("C3", "C4", "Fz", "Pz", "Cz")
SOURCE = np.array([0.1, 1, 0, 0.3, 0.5])
TIME = np.arange(200) / 100


def summary(family, *pipelines, channels=CHANNELS):
    """Class b adds to white noise, with the pattern SOURCE: a 10 Hz rhythm of any phase, or a peak at 0.3 s."""
    random, signals, labels = np.random.default_rng(0), Signals(True, True), np.array(list("ab") * 40)
    dataset = SimpleNamespace(name="D", paradigm=family, simulated=True, has_rate=True)
    pipelines = [Pipeline("<P>", make_pipeline(*steps, LogisticRegression())) for steps in pipelines]
    for subject in "12":
        rhythm = 4 * np.sin(20 * np.pi * TIME + random.uniform(0, 7, (80, 1, 1)))
        wave = rhythm if family == "imagery" else 5 * np.exp(-(((TIME - 0.3) / 0.1) ** 2))
        data = random.normal(size=(80, 5, 200)) + (labels == "b")[:, None, None] * SOURCE[:, None] * wave
        source = SimpleNamespace(
            dataset=dataset, paradigm=SimpleNamespace(name="P", filter_bank=False), subject=subject
        )
        trials = replace(make_trials(data, labels), channels=channels)
        signals.add(source, signals.request(source, pipelines, {})(trials))
    (found,) = signals.summaries()
    return found


def test_a_rhythm_shows_at_its_frequency_and_place():
    found = summary("imagery")
    assert found["difference"] == pytest.approx(10 * np.log10(1 + 8 * SOURCE**2), abs=0.15)
    noise, rhythm = np.array(found["spectra"][found["shown"].index("C4")])
    assert found["frequencies"][rhythm.argmax()] == 10
    assert np.median(noise) == pytest.approx(10 * np.log10(1 / 50), abs=0.2)  # 1 µV² over 50 Hz


def test_an_evoked_response_shows_at_its_time_and_place():
    found = summary("p300")
    assert found["moment"] == pytest.approx(0.3, abs=0.02)
    assert found["difference"] == pytest.approx(5 * SOURCE, abs=0.3)


@pytest.mark.parametrize(
    ("family", "steps", "name"),
    [
        ("imagery", [Covariances(), CSP(2)], "CSP 1"),
        ("imagery", [mne.decoding.CSP(2)], "CSP 1"),
        ("p300", [Xdawn(2)], "b 1"),
        ("p300", [XdawnCovariances(2)], "b 1"),
        ("p300", [mne.decoding.XdawnTransformer(2)], "b 1"),
    ],
)
def test_the_first_pattern_is_the_source(family, steps, name):
    (patterns,) = summary(family, steps)["patterns"]
    assert patterns["maps"][name] == pytest.approx(SOURCE, abs=0.1)


def test_no_pattern_is_drawn_after_a_step_that_mixes_the_channels():
    assert not spatial_steps(Pipeline("P", make_pipeline(Covariances(), Whitening(), CSP(), LogisticRegression())))


def test_pictures_are_written_and_a_step_that_fails_is_named(tmp_path):
    found = summary("imagery", [Covariances(), CSP(2)])
    (shown,) = write_signal_plots([found], ReportFolder(tmp_path))
    assert shown["pictures"]["patterns"] == (tmp_path / "signals/patterns-d-p.png").read_bytes()
    assert shown["title"].startswith("SIMULATED DATA")
    assert summary("imagery", [Covariances(), CSP(2, metric="none")])["patterns"][0]["reason"]


def test_channels_without_a_place_get_bars():
    figure = signal_plot(summary("p300", channels=tuple("vwxyz")))
    assert not any(axes.images for axes in figure.axes)
    assert "bars stand for it" in " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


@pytest.mark.parametrize("channels", [("Fz", "FCz", "Cz", "Pz", "Oz"), ("C3", "C1", "Cz", "C2", "C4")])
def test_electrodes_in_a_line_still_get_a_map(channels):
    assert any(axes.images for axes in signal_plot(summary("imagery", channels=channels)).axes)
