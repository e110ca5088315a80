import numpy as np
import pandas as pd
from scipy.stats import zscore

from benchmark.papers.pretext.arms import compare
from benchmark.papers.pretext.plots import plot_comparison
from benchmark.papers.pretext.tables import tables_of
from benchmark.statistics.convergence import MEASURES

# The epochs of convergence in Bary and Macq's table II: mean and standard deviation of 17 runs.
PAPER = {
    "noise": (27.4, 9.58),
    "shuffle": (17.0, 12.0),
    "mix": (31.4, 5.37),
    "hybrid": (17.2, 10.9),
    "none": (36.1, 4.27),
}


def like_the_paper():
    spread, curves = zscore(np.arange(17), ddof=1), {"epoch": [1, 2], "loss": [0.7, 0.5]}
    others = {"epochs": 60, "seconds_per_epoch": 1, "seconds_to_eoc": 1, "seconds": 1, "curves": curves}
    rows = [
        dict.fromkeys(MEASURES, 0.5 + step / 50) | others | {"arm": arm, "pretext": arm, "eoc": mean + sd * step}
        for arm, (mean, sd) in PAPER.items()
        for step in spread
    ]
    return compare(pd.DataFrame([row | {"pretraining": [], "twin": str(n % 17)} for n, row in enumerate(rows)]))


def test_the_papers_runs_give_the_papers_column():
    rows = tables_of(like_the_paper(), "simulated")[0].rows
    assert [row[2] for row in rows] == [
        "27.4 (9.6)**",
        "17.0 (12.0)****",
        "31.4 (5.4)**",
        "17.2 (10.9)****",
        "23.2 (11.5)****",  # the paper has 11.6, from values that were not rounded
        "36.1 (4.3)",
    ]


def test_each_significant_pair_gets_a_bracket(monkeypatch, tmp_path):
    figures = {}
    monkeypatch.setattr(
        "benchmark.papers.pretext.plots.save_figure", lambda figure, stem: figures.update({stem.name: figure})
    )
    plot_comparison(like_the_paper(), "simulated", tmp_path)
    epochs, losses = figures["boxes"].axes
    assert len(epochs.texts) == 8 and not losses.texts  # all pairs but noise with mix, and shuffle with hybrid
    centred = [text.get_text() for text in epochs.texts if text.get_position()[0] == 2.5]
    assert centred == ["**** (***)", "**** (****)"]  # mix with hybrid, and above it shuffle with none
