import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmark.errors import InputError
from benchmark.report import sentences
from benchmark.statistics.analysis import analyse, as_json
from benchmark.statistics.rule import Rule
from tests.score_samples import simulated_scores, swept_scores


def two_pipelines(first, second, rule=None):
    rows = [("d", subject, name, x) for name, xs in (("A", first), ("B", second)) for subject, x in enumerate(xs)]
    return analyse(pd.DataFrame(rows, columns=["dataset", "subject", "pipeline", "score"]), rule)[0]


def test_a_planted_order_is_found():
    (entry,) = analyse(simulated_scores(step=0.05))
    assert entry["ranking"] == ["TS", "MDM", "CSP"]
    assert [pair["better"] for pair in entry["pairs"]] == ["MDM", "TS", "TS"]
    low, high = entry["pairs"][1]["difference_ci"]
    assert low < -0.1 < high < 0


@pytest.mark.parametrize("column", [{"metric": "kappa"}, {"task": "feet"}, {"evaluation": "x"}, {"simulated": False}])
def test_scores_of_different_kinds_are_never_pooled(column):
    first, second = simulated_scores(), simulated_scores(seed=1, step=-0.05, **column)
    together = analyse(pd.concat([first, second]))
    assert len(together) == 2
    assert analyse(first)[0] in together
    assert analyse(second)[0] in together


def test_more_sessions_are_not_more_subjects():
    once = simulated_scores()
    thrice = pd.concat(
        [once.assign(session=name, score=once["score"] + x) for name, x in zip("abc", (-0.1, 0, 0.1), strict=True)]
    )
    for one, three in zip(analyse(once)[0]["pairs"], analyse(thrice)[0]["pairs"], strict=True):
        assert (three["n_subjects"], three["p_small_sample"]) == (29, pytest.approx(one["p_small_sample"]))


def test_the_order_of_rows_changes_nothing():
    scores = simulated_scores(sessions=3)
    assert analyse(scores.sample(frac=1, random_state=0)) == analyse(scores)


def test_five_subjects_are_not_enough_however_clear_they_look():
    (pair,) = two_pipelines([0.9, 0.91, 0.92, 0.93, 0.94], [0.5, 0.52, 0.51, 0.53, 0.54])["pairs"]
    assert pair["p_small_sample"] < 0.001
    assert (pair["verdict"], pair["better"]) == ("not enough data", None)


def test_a_dataset_too_small_to_pass_the_correction_gets_no_verdict_of_its_own():
    (entry,) = analyse(simulated_scores((6, 7), step=0.1))
    assert [test["verdict"] for test in entry["pairs"][0]["datasets"].values()] == ["not enough data", "different"]


def test_identical_pipelines_are_undecided():
    entry = two_pipelines(np.linspace(0.5, 1, 8), np.linspace(0.5, 1, 8))
    (pair,) = entry["pairs"]
    assert (pair["statistic"], pair["p"], pair["verdict"], pair["subjects_needed"]) == (0, 1, "undecided", None)
    assert entry["friedman"]["p"] == 1
    assert "share the first rank" in sentences.verdicts(entry)[0]


def test_the_papers_rule_calls_a_constant_difference_not_testable():
    entry = two_pipelines([0.5] * 8, [1.0] * 8, Rule("paper"))
    (pair,) = entry["pairs"]
    assert (pair["p"], pair["verdict"], pair["effect"]) == (None, "not testable", -0.5)
    assert "B scores higher than A for 8 of 8 subjects" in " ".join(sentences.verdicts(entry))


def test_a_missing_score_costs_only_the_comparisons_that_need_it():
    scores = simulated_scores((8, 12, 1))
    lost = (scores["pipeline"] == "TS") & ((scores["dataset"] == "Set1") | (scores["subject"] == "3"))
    (entry,) = analyse(scores[~lost])
    assert [pair["n_subjects"] for pair in entry["pairs"]] == [20, 11, 11]
    complete = scores[(scores["dataset"] == "Set2") & (scores["subject"] != "3")]
    assert entry["ats"] == analyse(complete)[0]["ats"]
    assert [note.split()[0] for note in entry["notes"][:3]] == ["Set1", "Set2", "Set3"]


@given(st.lists(st.sampled_from([np.nan, 0.0, 0.5, 0.5, 1.0]), min_size=30, max_size=30), st.integers(1, 30))
def test_any_ragged_table_gives_json_without_nan_and_a_sentence(values, count):
    scores = simulated_scores((7, 2, 1)).assign(score=values)[:count]
    stats = analyse(scores)
    assert "NaN" not in as_json(stats)
    assert len(stats) == scores["score"].notna().any()
    for entry in stats:
        assert "nan" not in " ".join(sentences.verdicts(entry))
        assert all(pair["better"] is None for pair in entry["pairs"] if pair["n_subjects"] < 6)


def test_repeated_rows_and_infinite_scores_are_refused():
    scores = simulated_scores()
    with pytest.raises(InputError, match="more than one score for dataset 'Set1', subject '1'"):
        analyse(pd.concat([scores, scores[:1]]))
    with pytest.raises(InputError, match="infinite"):
        analyse(scores.assign(score=np.inf))


def test_one_pipeline_in_two_paradigms_is_compared_with_itself():
    scores = pd.concat([simulated_scores(pipelines=["CSP"], paradigm=name) for name in ("mu", "beta")])
    assert analyse(scores)[0]["levels"] == ["CSP [beta]", "CSP [mu]"]


def test_swept_values_are_compared_as_pipelines_are_and_sweeps_stay_apart():
    lengths = swept_scores("length", [0.5, 2, 10], pipelines=["CSP", "TS"])
    stats = analyse(pd.concat([lengths, swept_scores("cleaning", ["none", "full"], pipelines=["TS"])]))
    assert [(entry["factor"], entry["pipeline"], entry["sweep"], entry["levels"]) for entry in stats] == [
        *(("pipeline", None, {"length": value}, ["CSP", "TS"]) for value in ("0.5", "2", "10")),
        *(("pipeline", None, {"cleaning": value}, ["TS"]) for value in ("none", "full")),
        *(("length", name, {}, ["0.5", "2", "10"]) for name in ("CSP", "TS")),
        ("cleaning", "TS", {}, ["none", "full"]),
    ]
    renamed = lengths[lengths["pipeline"] == "TS"].drop(columns="pipeline").rename(columns={"sweep:length": "pipeline"})
    assert stats[6]["ats"]["pipeline"] == pytest.approx(analyse(renamed)[0]["ats"]["pipeline"])


def test_crossed_keys_are_compared_one_at_a_time():
    scores = pd.concat([swept_scores("length", [1, 2], pipelines=["TS"], **{"sweep:band": x}) for x in ("mu", "beta")])
    swept = [(entry["factor"], entry["sweep"]) for entry in analyse(scores) if entry["pipeline"]]
    assert swept == [*(("band", {"length": x}) for x in "12"), *(("length", {"band": x}) for x in ("mu", "beta"))]


def test_a_score_at_the_threshold_is_not_above_chance():
    scores = simulated_scores((1,), metric="accuracy", n_test=20, evaluation="cross-session").assign(
        score=[0.65, 0.7, 0.75]
    )
    assert analyse(scores)[0]["chance"] == [
        {"dataset": "Set1", "subject": "1", "session": "0", "n_test": 20, "threshold": 0.7, "above": ["TS"]}
    ]


def test_the_statistics_and_the_terminal_load_no_heavy_library():
    modules = "benchmark.api.comparing"
    code = f"import sys, {modules}; print({{'sklearn', 'mne', 'matplotlib', 'plotly'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_pipeline_with_one_lucky_score_does_not_lead_or_stop_the_other_verdicts():
    (entry,) = analyse(pd.concat([simulated_scores(step=0.05), simulated_scores([1], ["Lucky"]).assign(score=1.0)]))
    assert entry["ranking"] == ["TS", "MDM", "CSP", "Lucky"]
    assert sentences.verdicts(entry)[0].startswith("TS is better than MDM")
    assert "not enough data for CSP against Lucky" in sentences.verdicts(entry)[-1]


@pytest.mark.parametrize(
    ("metric", "scale", "ends"),
    [("roc_auc", 1, [0, 1]), ("score", 1, [0, 1]), ("accuracy", 100, [0, 100]), ("bits", 10, [-18.41241, 32.41241])],
)
def test_the_interval_of_a_mean_ends_where_the_metric_does(metric, scale, ends):
    scores = simulated_scores([2], ["CSP"], metric=metric).assign(score=[0.5 * scale, 0.9 * scale])
    assert analyse(scores)[0]["summary"]["CSP"]["ci"] == pytest.approx(ends)
