"""`benchmark.compare`, as a notebook uses it."""

import io
import json
import subprocess
import sys
from dataclasses import FrozenInstanceError
from types import SimpleNamespace

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmark.api.comparing import compare
from benchmark.console import Table
from benchmark.errors import InputError
from benchmark.report.tables import write_csv
from benchmark.store.provenance import Provenance
from tests.score_samples import simulated_scores, swept_scores

BARE = simulated_scores([8], step=0.05)[["subject", "pipeline", "score"]]


def test_a_table_a_file_a_folder_and_loaded_results_give_what_the_command_prints(cli, tmp_path, monkeypatch):
    scores = swept_scores("length", [0.5, 2.0], sizes=[7], pipelines=["=1+1", "'=x", "NA"])
    write_csv(scores, tmp_path / "scores.csv")
    monkeypatch.chdir(tmp_path)
    text, entries = cli("stats", tmp_path).out, json.loads(cli("stats", tmp_path, "--json").out)
    for source in (scores, "scores.csv", tmp_path, SimpleNamespace(scores=scores, record=Provenance())):
        found = compare(source)
        assert (f"{found}\n", found.stats) == (text, entries)
    assert [path.name for path in tmp_path.iterdir()] == ["scores.csv"]
    with pytest.raises(FrozenInstanceError):
        found.stats = []


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.rename(columns=str.title),
        lambda table: table.set_index(["subject", "pipeline"]),
        lambda table: table.astype({"subject": float, "pipeline": "category", "score": object}),
        lambda table: table.convert_dtypes().assign(extra=[[]] * len(table)),
    ],
)
def test_any_form_of_a_table_gives_the_same_and_is_left_alone(change):
    table = change(BARE)
    assert compare(table).stats == compare(BARE).stats
    pd.testing.assert_frame_equal(table, change(BARE))


def test_moabbs_table_keeps_its_tasks_apart():
    parts = [BARE.assign(dataset=f"D{count}", n_classes=count, time=1.0) for count in (2, 4)]
    assert compare(pd.concat(parts)).groups == ["2 classes, score", "4 classes, score"]


def test_the_ranking_and_the_pairs_are_tables():
    found, wide = compare(BARE), BARE.pivot(index="subject", columns="pipeline", values="score")
    assert found.ranking["pipeline"].tolist() == ["TS", "MDM", "CSP"]
    assert found.ranking["mean"].tolist() == pytest.approx(wide.mean()[::-1].tolist())
    pair = found.pairs.set_index(["a", "b"]).loc["CSP", "TS"]
    assert pair["better"] == "TS"
    assert (pair["ci_low"], pair["ci_high"]) == pytest.approx(stats.ttest_rel(wide.CSP, wide.TS).confidence_interval())
    assert "TS, MDM and CSP" in repr(found)


@pytest.mark.parametrize(
    ("scores", "options", "message"),
    [
        ([0.5], {}, "scores is a list"),
        (BARE.drop(columns="subject"), {}, "no column 'subject'"),
        (BARE[:0], {}, "'score' is empty"),
        (BARE.assign(dataset_name="a"), {}, "none called 'dataset'"),
        (BARE.assign(subject=[None, *BARE["subject"][1:]]), {}, r"iloc\[0\]: column 'subject' is empty"),
        (BARE.assign(score="good"), {}, "'good' in column 'score' is not a number"),
        (pd.concat([BARE, BARE]), {}, "more than one score"),
        (BARE, {"metric": "kappa"}, "no scores of the metric 'kappa'"),
        (BARE, {"metric": ["kappa"]}, "metric is"),
    ],
)
def test_bad_input_is_refused_by_name(scores, options, message):
    with pytest.raises(InputError, match=message):
        compare(scores, **options)


def test_names_stay_text_in_a_notebook():
    page = compare(BARE.replace({"TS": "<img src=x>"}))._repr_html_()
    assert "<img" not in page
    assert "&lt;img src=x&gt;</td>" in page


def test_a_text_table_aligns_wide_characters_and_cuts_nothing():
    lines = str(Table("", ["name", "n"], [["手", "10"], ["[b]" + "x" * 300, "2"]])).splitlines()
    assert lines == ["name" + " " * 302 + "n", "手" + " " * 303 + "10", "[b]" + "x" * 300 + "   2"]


def test_a_group_is_never_picked_in_silence():
    found = compare(pd.concat([BARE.assign(metric=name) for name in ("accuracy", "balanced_accuracy", "kappa")]))
    for group in (None, "acc", "f1", 3):
        with pytest.raises(InputError, match="1: balanced accuracy"):
            found.plot(group=group)
    titles = [found.plot("score", group=group).texts[0].get_text() for group in ("Kappa", "accuracy", np.int64(1))]
    assert titles == ["Cohen's kappa", "accuracy", "balanced accuracy"]


def test_a_sweep_is_one_figure_and_a_plot_that_cannot_be_drawn_is_refused():
    found = compare(swept_scores("length", [1, 2], sizes=[3]))
    assert len(found.plot("curve").axes[0].lines) == 3
    for kind, message in (("rankng", "Did you mean 'ranking'"), ("curve", "swept key"), ("forest", "two pipelines")):
        with pytest.raises(InputError, match=message):
            compare(BARE[:1]).plot(kind)


def test_a_figure_keeps_its_look_and_leaves_the_settings_alone():
    def saved(figure):
        figure.savefig(image := io.BytesIO(), format="png")
        return image.getvalue()

    found, before = compare(BARE.replace({"TS": "$x^$"})), mpl.rcParams.copy()
    expected, figure = saved(found.plot("score")), found.plot("score")
    assert mpl.rcParams.copy() == before
    with mpl.rc_context({"font.family": "serif", "xtick.labelsize": 30, "savefig.facecolor": "k", "savefig.dpi": 20}):
        assert saved(figure) == expected


def test_a_figure_shows_as_an_image_where_pyplot_was_never_used():
    code = """
import pandas as pd
from IPython.core.formatters import DisplayFormatter
from benchmark.api.comparing import compare
found = compare(pd.DataFrame({"subject": [1, 2], "pipeline": "CSP", "score": [0.7, 0.8]}))
print(sorted(DisplayFormatter().format(found)[0]), sorted(DisplayFormatter().format(found.plot())[0]))
"""
    shown = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert shown.strip() == "['text/html', 'text/plain'] ['image/png', 'text/plain']"
