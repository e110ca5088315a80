"""The default rule: its arithmetic, its cases, and a small part of `make validity`."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.weightstats import ttost_paired

from benchmark.api.comparing import compare
from benchmark.errors import InputError
from benchmark.statistics.flips import max_t
from tests import validity


@pytest.fixture
def random():
    return np.random.default_rng(0)


def as_table(blocks, **columns):
    rows = [
        (f"d{number}", subject, session, chr(65 + pipeline), score)
        for number, block in enumerate(blocks)
        for (subject, session, pipeline), score in np.ndenumerate(block)
    ]
    return pd.DataFrame(rows, columns=["dataset", "subject", "session", "pipeline", "score"]).assign(**columns)


def test_max_t_is_the_plain_step_down_over_t_statistics(random):
    differences = random.normal([[1.5], [0.9], [0.4], [0.1]], 1, (4, 8))
    cap = 2 * np.median(np.abs(differences), axis=1, keepdims=True)
    flipped = np.array(list(product([1, -1], repeat=8)))[:, None] * differences.clip(-cap, cap)
    t = np.abs(stats.ttest_1samp(flipped, 0, axis=2).statistic)
    expected, highest = np.empty(4), 0
    for pair in np.argsort(-t[0]):
        rest = t[:, t[0] <= t[0, pair]].max(axis=1)
        expected[pair] = highest = max(highest, np.mean(rest >= t[0, pair] - 1e-9))
    assert max_t([differences]) == pytest.approx(expected)


def test_sampled_flips_stay_just_above_the_exact_p_value():
    exact = stats.binomtest(20, 30).pvalue
    assert exact < max_t([np.array([[0.1] * 20 + [-0.1] * 10])])[0] < exact + 0.02


@pytest.mark.parametrize("kind", validity.KINDS)
def test_the_simulations_use_the_rule_that_users_get(random, kind):
    blocks = validity.table(random, (4, 9, 10), 4, kind, gain=0.05)
    (entry,) = compare(as_table(blocks)).stats
    expected = validity.familywise_p(validity.differences(blocks), 1, 0.05)
    assert [pair["p_verdict"] for pair in entry["pairs"]] == pytest.approx(expected)
    assert [pair["better"] is not None for pair in entry["pairs"]] == list(expected < 0.05)


@pytest.mark.parametrize("kind", validity.KINDS)
def test_equal_pipelines_get_a_false_winner_in_one_table_of_twenty(random, kind):
    designs = (((6,), 25), ((10,), 10), ((4, 9), 5), ((30,), 2))
    rate = np.mean([validity.false_winners(random, 100, sizes, count, kind) for sizes, count in designs])
    assert rate <= 0.05 + validity.slack(0.05, 400, 6)


def test_true_gains_are_found(random):
    assert validity.true_gains(random, 150)[0] >= 0.62


@pytest.mark.parametrize("spread", [0, 0.002])
def test_a_small_consistent_gain_wins_with_six_subjects(random, spread):
    scores = random.normal(0.7, 0.1, (6, 1, 1)) + random.normal([0.01, 0], spread, (6, 1, 2))
    (pair,) = compare(as_table([scores])).stats[0]["pairs"]
    assert (pair["better"], pair["p_verdict"]) == ("A", 2 / 2**6)


def test_the_winner_never_has_the_lower_mean():
    scores = np.array([[[0.71, 0.7]]] * 19 + [[[0.3, 0.9]]])
    assert compare(as_table([scores])).stats[0]["pairs"][0]["verdict"] == "undecided"


def test_shared_training_data_is_allowed_for(random):
    assert validity.false_across_subjects(random, 400, 10, 2, 0, inflation=1) > 0.12
    assert validity.false_across_subjects(random, 400, 10, 2, 0) <= 0.075


@pytest.mark.parametrize(
    ("columns", "shared"),
    [
        *(({"evaluation": name}, True) for name in ("cross-subject", "CrossSubjectEvaluation", "holdout", "LOSO")),
        *(({"evaluation": name}, False) for name in ("cross-session", "leave-one-block-out", "within-subject")),
        ({"evaluation": "mine", "shared_training": True}, True),
        ({"evaluation": "holdout", "shared_training": False}, False),
    ],
)
def test_shared_training_data_is_recognised_and_said(random, columns, shared):
    blocks = validity.table(random, [10], 2, gain=0.03)
    plain, found = compare(as_table(blocks)), compare(as_table(blocks, **columns))
    assert ("share training data" in str(found)) == shared
    assert (found.pairs["p_verdict"][0] > plain.pairs["p_verdict"][0]) == shared
    widths = [(one.pairs["ci_high"] - one.pairs["ci_low"])[0] for one in (found, plain)]
    assert widths[0] / widths[1] == pytest.approx(np.sqrt(2.5) if shared else 1)


@pytest.mark.parametrize("rule", ["familywise", "paper"])
@pytest.mark.parametrize("absent", [False, True])
def test_failing_on_the_hard_sessions_wins_nothing(random, rule, absent):
    scores = random.normal([[0.8], [0.6]], 0.05, (9, 2, 1)) - [0.02, 0]
    scores[:, 1, 0] = np.nan
    table = as_table([scores])
    found = compare(table.dropna() if absent else table, verdict=rule)
    (pair,) = found.stats[0]["pairs"]
    assert (pair["better"], pair["difference"], pair["missing"]) == ("B", pytest.approx(-0.02), [9, 0])
    assert found.stats[0]["ranking"] == ["B", "A"]
    assert "Of 18 sessions, scores failed or are missing: A for 9" in str(found)


def test_failures_stand_beside_the_verdict(random):
    scores = validity.table(random, [9], 2, gain=0.2)[0]
    scores[:2, :, 0] = np.nan
    table = as_table([scores])
    table.attrs["failures"] = [{"pipeline": "Broken", "dataset": "d0", "subject": name, "reason": ""} for name in "12"]
    assert "but A has no score for 2 of 9 sessions" in str(compare(table))
    assert "Failed, and so missing from these verdicts: Broken for 2 subjects." in str(compare(table))


def test_a_table_without_a_verdict_says_why_and_what_would_help(random):
    table = as_table(validity.table(random, [8], 2))
    assert "there are 3. Add subjects" in str(compare(table[:6]))
    assert "no session has both scores. Check" in str(compare(table.assign(session=table["pipeline"])))


def test_no_difference_and_too_few_subjects_read_differently(cli, random, tmp_path):
    (many,), (few,) = (validity.table(random, [size], 2) for size in (200, 8))
    as_table([many]).to_csv(tmp_path / "many.csv")
    (pair,) = json.loads(cli("stats", tmp_path / "many.csv", "--margin", 0.02, "--json").out)[0]["pairs"]
    assert (pair["verdict"], pair["better"]) == ("equivalent", None)
    assert pair["p_equivalence"] == pytest.approx(ttost_paired(*many[:, 0].T, -0.02, 0.02)[0])
    assert "is equivalent to" in str(compare(as_table([many]), margin=0.02))
    open_ended = compare(as_table([few]), margin=0.02)
    assert "too few subjects" in str(open_ended)
    assert f"About {open_ended.stats[0]['pairs'][0]['subjects_needed']} subjects in all" in str(open_ended)
    assert compare(as_table([few])).stats[0]["pairs"][0]["subjects_needed"] is None


def test_the_advised_number_of_subjects_shows_the_win(random):
    assert 0.75 <= validity.advice_followed(random, 200, (6,), 2, 0.04) <= 0.9


@pytest.mark.parametrize("law", validity.LAWS)
def test_intervals_cover_the_mean(random, law):
    assert min(validity.coverage(random, 1000, law, subjects) for subjects in (6, 10)) >= 0.93


def test_cross_validated_noise_stays_below_the_chance_threshold(random):
    assert max(validity.noise_above_chance(random, 2000, 45, 6)) <= 0.05


@pytest.mark.parametrize("options", [{"verdict": "holm"}, {"margin": 0}, {"margin": "2%"}, {"margin": np.nan}])
def test_a_bad_rule_is_refused(random, options):
    with pytest.raises(InputError, match=f"^{next(iter(options))} is"):
        compare(as_table(validity.table(random, [6], 2)), **options)


def printed(table, **options):
    return " ".join(str(compare(table, **options)).split())


@pytest.mark.parametrize(
    ("name", "shared"),
    [
        *((name, True) for name in ("cross-participant", "Inter-patient", "user independent", "leave-2-subjects-out")),
        *((name, False) for name in ("within-subject", "CrossSession", "intra-patient", "leave-one-run-out")),
    ],
)
def test_shared_training_is_known_by_its_usual_names(random, name, shared):
    assert compare(as_table([random.random((2, 1, 2))], evaluation=name)).stats[0]["shared_training"] == shared


def test_a_dataset_that_contradicts_the_verdict_is_named(random):
    def datasets(*gains):
        return as_table([random.normal([0.7 + gain, 0.7], 0.005, (10, 1, 2)) for gain in gains])

    assert "(only on average: they differ by more in d0 and d1)" in printed(datasets(0.1, -0.1), margin=0.02)
    assert "only on average" not in printed(datasets(0, 0), margin=0.02)
    assert "but worse in d2)" in printed(datasets(0.1, 0.1, -0.03))


def test_a_first_rank_that_rests_on_few_subjects_says_so(random):
    scores = random.normal([0.7, 0.75, 0.5], 0.005, (20, 1, 3))
    scores[:2, 0, 0], scores[2:, 0, 2] = 0.8, np.nan
    assert "A ranks first among the 2 of 20 subjects that can be ranked, but loses to B" in printed(as_table([scores]))
