"""report.html in a real browser, with no network."""

import shutil

import pandas as pd
import pytest
from scipy import stats

from benchmark.report.page.render import render_page
from benchmark.report.view import views_of
from benchmark.statistics.analysis import analyse
from benchmark.store.provenance import Provenance
from tests.score_samples import simulated_scores, swept_scores, time_courses

SCRIPT, FORMULA, LATEX = NAMES = ["<script>alert(1)</script>", "=1+1", "a_b & 50%"]
MARKUP = "<b>x</b><img src=x onerror=alert(1)>"
SCORES = simulated_scores(pipelines=NAMES, step=0.04, sessions=2).replace({"Set3": MARKUP})
MEANS = SCORES.pivot_table("score", ["dataset", "subject"], "pipeline")
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if program is None:
        pytest.skip("needs Chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=QUIET)


def opened(browser, scores, record, folder):
    path = folder / "report.html"
    path.write_text(render_page(views_of(scores, analyse(scores)), record, MARKUP, {"a.tex": SCRIPT}), encoding="utf-8")
    page, trouble = browser.new_context(offline=True).new_page(), []
    page.set_default_timeout(120_000)
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append("a dialog opened"), dialog.dismiss()))
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
    page.goto(path.as_uri())
    return page, trouble


@pytest.fixture(scope="module")
def report(browser, tmp_path_factory):
    confusion = {"task": "left vs right", "evaluation": "within-session", "pipeline": LATEX, "classes": [MARKUP, "b"]}
    record = Provenance(
        settings={"command": SCRIPT},
        findings=[{"check": "copies", "level": "leak", "dataset": "Set1", "message": MARKUP}],
        failures=[{"dataset": "Set1", "subject": "9", "pipeline": SCRIPT, "reason": MARKUP}],
        confusions=[
            {**confusion, "dataset": "Set1", "sweep": {}, "counts": [[5, 1], [2, 4]]},
            {**confusion, "dataset": "Set1", "sweep": {"sweep:length": 2.0}, "counts": [[9, 8], [7, 6]]},
        ],
    )
    scores = pd.concat([SCORES, swept_scores("length", [1, 2, 4], sizes=[7], pipelines=NAMES[1:])])
    return opened(browser, scores, record, tmp_path_factory.mktemp("page"))


@pytest.fixture
def page(report):
    page, trouble = report
    yield page
    assert trouble == []
    page.select_option("#group", index=0)


def cells(page, table):
    return page.eval_on_selector_all(
        f"#{table} tbody tr", "rows => rows.map(r => [...r.cells].map(c => c.textContent))"
    )


def traces(page, plot):
    return page.eval_on_selector(f"#{plot}", "plot => plot.data")


def test_the_verdict_comes_first_and_names_stay_text(page):
    verdict = page.inner_text("main > section:first-child")
    for part in ("SIMULATED DATA", "found a leak", f"{LATEX} ranks first", f"{FORMULA} is better than {SCRIPT}"):
        assert part in verdict
    assert page.locator("#score-plot .ytick text").all_text_contents()[:3] == NAMES[::-1]
    assert page.locator("#paired-plot .legendtext").all_text_contents() == [MARKUP, "Set1", "Set2"]
    assert [row[0] for row in cells(page, "ranking-table")] == NAMES[::-1]
    assert MARKUP in page.inner_text("#audit")
    assert SCRIPT in page.inner_text("#failures")
    assert page.locator("main img, main script").count() == 0


def test_filtering_a_dataset_and_picking_a_pair_shows_their_values(page):
    page.get_by_label("Set1", exact=True).uncheck()
    page.get_by_label(MARKUP).uncheck()
    assert {row[0] for row in cells(page, "score-table")} == {"Set2"}
    assert page.inner_text("#ranking-scope").startswith("Within Set2: Max-T")
    assert sorted(traces(page, "score-plot")[0]["x"]) == pytest.approx(sorted(MEANS.loc["Set2"].to_numpy().ravel()))
    for a, b, winner in ((SCRIPT, LATEX, "B"), (LATEX, SCRIPT, "A")):
        page.select_option("#pair-a", label=a)
        page.select_option("#pair-b", label=b)
        first, second = MEANS.loc["Set2", a], MEANS.loc["Set2", b]
        low, high = stats.ttest_rel(first, second).confidence_interval()
        difference = first - second
        (row,) = cells(page, "pair-table")
        assert row[:4] == ["Set2", "12", f"{difference.mean():+.3f}", f"{low:.3f} to {high:.3f}"]
        assert (row[4], row[-1]) == (f"{difference.mean() / difference.std():+.3f}", f"{winner} is better")
        (dots,) = traces(page, "paired-plot")
        assert (sorted(dots["y"]), sorted(dots["x"])) == (pytest.approx(sorted(first)), pytest.approx(sorted(second)))
        assert page.inner_text("#pair-verdict") == f"Over all datasets: {LATEX} is better (corrected p < 0.001)."
        overall = (MEANS[a] - MEANS[b]).groupby("dataset").mean().mean()
        assert f"A − B: {overall:+.3f}" in page.inner_text("#pair-details")


def test_pointing_at_a_dot_names_its_subject(page):
    dataset, subject = MEANS[LATEX].idxmin()
    trace = page.locator("#paired-plot .scatterlayer .trace").nth([MARKUP, "Set1", "Set2"].index(dataset))
    trace.locator(".point").nth(int(subject) - 1).hover(force=True)
    text = page.locator("#paired-plot .hovertext").text_content()
    assert f"{dataset}, subject {subject}{LATEX}: {MEANS[LATEX].min():.3f}" in text


def test_a_table_sorts_and_pipelines_can_be_hidden(page):
    page.get_by_label(LATEX, exact=True).uncheck()
    page.locator("#score-table").get_by_role("button", name=FORMULA).click()
    expected = [f"{score:.3f}" for score in sorted(SCORES.loc[SCORES["pipeline"] == FORMULA, "score"])]
    assert [row[4] for row in cells(page, "score-table")] == expected
    page.locator("#levels").get_by_role("button", name="none").click()
    assert "Tick at least one" in page.text_content("#score-plot")


def test_each_swept_point_has_its_own_confusions_and_the_sweep_a_curve(page):
    assert cells(page, "confusions") == [["", MARKUP, "b"], [MARKUP, "5", "1"], ["b", "2", "4"]]
    page.select_option("#group", index=2)
    assert cells(page, "confusions")[1] == [MARKUP, "9", "8"]
    page.select_option("#group", index=4)
    assert sorted(row[0] for row in cells(page, "ranking-table")) == ["1", "2", "4"]
    assert [trace["x"] for trace in traces(page, "curve-plot")[:2]] == [[1, 2, 4, 4, 2, 1], [1, 2, 4]]


def test_one_pipeline_on_one_subject(browser, tmp_path):
    page, trouble = opened(browser, simulated_scores([1], ["CSP"]), None, tmp_path)
    assert "CSP is the only pipeline" in page.inner_text("#verdict")
    assert page.locator("#score-plot .point").count() == 1
    assert page.is_hidden("#pair-section")
    assert trouble == []


def test_scores_over_time_alone_make_a_page(browser, tmp_path):
    page, trouble = opened(browser, time_courses(sizes=[4]), None, tmp_path)
    assert "0.3 s from the event" in page.inner_text("#verdict")
    assert len(traces(page, "curve-plot")[1]["x"]) == 201
    assert trouble == []


def test_one_data_size_gives_each_pipeline_a_row_and_a_pair_its_shared_sessions(browser, tmp_path):
    scores = simulated_scores([7], ["A", "B"], sessions=2).query("pipeline == 'A' or session == '0'")
    page, trouble = opened(browser, scores, None, tmp_path)
    assert [{round(y) for y in trace["y"]} for trace in traces(page, "time-plot")] == [{0}, {1}]
    (dots,) = traces(page, "paired-plot")
    assert sorted(dots["x"] + dots["y"]) == pytest.approx(sorted(scores.query("session == '0'")["score"]))
    assert trouble == []
