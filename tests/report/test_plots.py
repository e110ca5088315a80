import json
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.text import Text

from benchmark.api.comparing import compare, report
from benchmark.errors import InputError
from benchmark.report import layout
from benchmark.report.files import LISTING, ReportFolder, distinct_slugs, remove_report
from benchmark.report.outputs import write_report
from benchmark.report.plots import gallery, style
from benchmark.report.plots.critical_difference import joined
from benchmark.report.plots.curve import curve_plot
from benchmark.report.plots.ranking import BETTER, WORSE
from benchmark.report.tables import write_csv
from benchmark.report.view import views_of
from benchmark.statistics.analysis import analyse
from tests.score_samples import simulated_scores, swept_scores, time_courses


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def view():
    scores = simulated_scores(step=0.05)
    return views_of(scores, analyse(scores))[0]


def test_the_command_writes_every_file_and_the_next_report_clears_only_those(cli, tmp_path, caplog):
    scores = simulated_scores((7, 6), ["$x^$", "=1+1", "_TS"], sessions=2)
    write_csv(scores, tmp_path / "in.csv")
    out = tmp_path / "out"
    outcome = cli("report", tmp_path / "in.csv", "--out", out)
    assert (outcome.status, outcome.err, outcome.out.strip(), caplog.text) == (0, "", str(out / "report.html"), "")
    plots = {f"plots/{name}.{kind}" for name in gallery.PLOTS for kind in ("png", "pdf")}
    assert files_in(out) >= {*plots, "stats.json", "report.html", "tables/results.tex", "tables/methods.md"}
    assert len(re.findall(rb"/Type /Page\b", (out / "plots/pairs.pdf").read_bytes())) == 3
    subjects = pd.read_csv(out / "tables/subjects.csv")
    assert len(subjects) == 13
    assert subjects["'=1+1"][0] == pytest.approx(scores["score"][[1, 4]].mean())
    for name in ("results.md", "results.tex", "methods.md"):
        assert "simulated data" in (out / "tables" / name).read_text(encoding="utf-8").lower()

    (out / "plots/mine.png").write_bytes(b"mine")
    alone = simulated_scores([1], ["CSP"])
    write_report(alone, analyse(alone), None, out)
    four = {f"{name}.{kind}" for name in ("score", "ranking", "paired", "time") for kind in ("png", "pdf")}
    assert files_in(out / "plots") == {*four, "mine.png"}
    remove_report(out)
    assert files_in(out) == {"stats.json", "plots/mine.png"}


def test_a_run_without_scores_still_gets_a_page(tmp_path):
    write_report(simulated_scores()[:0], [], None, tmp_path)
    assert "There are no scores" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_list_of_files_cannot_reach_other_files_and_a_newer_one_is_refused(tmp_path):
    (tmp_path / "plots").mkdir()
    (tmp_path / "scores.csv").touch()
    (tmp_path / LISTING).write_text(json.dumps({"format": 1, "files": ["scores.csv", "plots/../scores.csv"]}), "utf-8")
    remove_report(tmp_path)
    assert files_in(tmp_path) == {"scores.csv"}
    (tmp_path / LISTING).write_text('{"format": 2}', encoding="utf-8")
    with pytest.raises(InputError, match="newer version"):
        ReportFolder(tmp_path)


def test_groups_never_share_a_folder():
    assert distinct_slugs(["a/b", "A b", "..", "手"]) == ["a-b", "a-b-2", "scores", "scores-2"]


def test_a_long_sweep_gets_one_folder_and_a_short_one_a_folder_per_point():
    options = {"sizes": [3], "pipelines": ["TS"]}
    stats = analyse(pd.concat([swept_scores("n", range(1, 21), **options), swept_scores("k", "ab", **options)]))
    assert [stats[index]["sweep"] for index in layout.featured(stats)] == [{"n": "20"}, {"k": "a"}, {"k": "b"}]


@pytest.mark.parametrize("kind", gallery.PLOTS)
def test_every_figure_says_that_its_data_is_simulated(view, kind):
    assert gallery.PLOTS[kind](view).texts[0].get_text().startswith("SIMULATED DATA")


def test_the_score_plot_puts_each_score_in_its_pipelines_row_and_colour(view):
    axes = gallery.score_plot(view).axes[0]
    dots, names = axes.collections[0], [label.get_text() for label in axes.get_yticklabels()]
    drawn = {
        (names[round(y)], round(x, 9), to_hex(c))
        for (x, y), c in zip(dots.get_offsets(), dots.get_facecolors(), strict=True)
    }
    rows = simulated_scores(step=0.05).query("dataset == 'Set1'")
    assert drawn == {(row.pipeline, round(row.score, 9), view.look(row.pipeline)[0]) for row in rows.itertuples()}


def test_the_ranking_plot_marks_the_winner_in_its_row(view):
    axes = gallery.ranking_plot(view).axes[1]
    fills = axes.collections[0].get_array()
    assert [label.get_text() for label in axes.get_xticklabels()] == ["TS", "MDM", "CSP"]
    assert (to_hex(fills[0, 2].tolist()), to_hex(fills[2, 0].tolist())) == (BETTER, WORSE)
    assert {text.get_position(): text.get_text()[0] for text in axes.texts}[2, 0] == "+"


def test_the_paired_plot_has_the_better_pipeline_above_the_diagonal():
    scores = simulated_scores([8], ["A", "B"], step=0.15)
    axes = gallery.paired_plot(views_of(scores, analyse(scores))[0]).axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("A", "B")
    np.testing.assert_allclose(axes.lines[1].get_xydata(), scores["score"].to_numpy().reshape(8, 2))
    assert "B is better" in axes.get_title()
    assert "Mean difference +0.1" in axes.get_title()


def test_the_forest_plot_points_towards_the_leader(view):
    marks = [line.get_xdata() for line in gallery.forest_plot(view).axes[0].lines if len(line.get_xdata()) == 3]
    assert len(marks) == 8
    assert all(mark[1] > 0 for mark in marks)


def test_the_time_plot_is_against_channels_times_training_trials(view):
    assert set(gallery.time_plot(view).axes[0].lines[0].get_xdata()) == {8 * 48, 16 * 64, 24 * 80}


def test_bars_join_the_longest_runs_without_a_shown_difference():
    assert joined(list("abcde"), {("a", "d"), ("b", "d"), ("d", "e")}) == [(0, 2), (2, 3)]


@pytest.mark.parametrize(
    ("rule", "name"), [("familywise", "Max-T sign-flip"), ("paper", "Rank test of the MOABB paper")]
)
def test_every_figure_with_a_verdict_names_its_rule_and_none_prints_a_p_of_one(rule, name):
    found = compare(simulated_scores([8], list("ABCD"), step=0), verdict=rule)
    for kind in ("ranking", "paired", "forest", "critical-difference"):
        text = " ".join(" ".join(item.get_text().split()) for item in found.plot(kind).findobj(Text))
        assert name in text.replace("- ", "-")  # a caption may break at a hyphen
        assert "p = 1.0" not in text
    assert name in str(found)


def test_a_curve_runs_through_the_means_inside_its_band():
    scores = swept_scores("length", [0.5, 2, 10], sizes=[8], pipelines=["TS"], metric="itr")
    scores["score"] *= 100
    stats = analyse(scores)
    with style.styled():
        axes = curve_plot(layout.curves(stats)[0], views_of(scores, stats)[0].looks).axes[0]
    means = scores.groupby("sweep:length")["score"].mean()
    np.testing.assert_allclose(axes.lines[0].get_xydata(), means.reset_index())
    assert axes.collections[0].get_paths()[0].contains_point((2, means[2]))
    assert axes.get_ylabel() == "ITR (bits/min)"


def test_a_share_among_counts_stands_at_its_number_of_training_trials():
    scores = swept_scores("train_size", ["100%", 1, 40, "25%"], sizes=[3], pipelines=["TS"])
    scores["n_train"] = scores["sweep:train_size"].map({1: 2, 40: 80, "25%": 24, "100%": 96})
    found = compare(scores)
    assert found.stats[-1]["levels"] == ["1", "25%", "40", "100%"]
    axes = found.plot("curve").axes[0]
    np.testing.assert_allclose(axes.lines[0].get_xydata(), scores.groupby("n_train")["score"].mean().reset_index())
    assert axes.get_xlabel() == "Training trials"
    assert compare(scores.drop(columns="n_train")).stats[-1]["levels"] == ["1", "40", "25%", "100%"]


def test_scores_over_time_are_a_curve_and_change_no_verdict(tmp_path):
    plain, courses = simulated_scores([7]), time_courses(["Sliding", "TS"], sizes=[7])
    found = compare(pd.concat([plain, courses]))
    assert found.stats[0] == compare(plain).stats[0]
    assert [(entry["pipeline"], entry["ranking"], entry["pairs"]) for entry in found.stats[1:]] == [
        ("Sliding", [], []),
        ("TS", [], []),
    ]
    means = courses.query("pipeline == 'Sliding'").groupby("sweep:time")["score"].mean()
    lines = found.plot("curve").axes[0].lines
    np.testing.assert_allclose(lines[0].get_xydata(), means.reset_index(), atol=1e-9)
    assert lines[2].get_ydata() == [0.5, 0.5]
    assert f"Sliding: The mean ROC-AUC of 7 subjects peaks at {means.max():.3f}, 0.3 s from" in str(found)

    report(courses, out=tmp_path)
    assert files_in(tmp_path / "plots") == {"curve-time.png", "curve-time.pdf"}
    assert "2 pipelines: Sliding; TS" in (tmp_path / "tables/methods.md").read_text(encoding="utf-8")
