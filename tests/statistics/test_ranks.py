import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmark.statistics import ranks
from benchmark.statistics.analysis import analyse
from benchmark.statistics.rule import Rule
from tests.score_samples import simulated_scores


def assert_contains(ours, theirs, where=""):
    if isinstance(theirs, dict):
        for key, value in theirs.items():
            assert_contains(ours[key], value, f"{where}/{key}")
    elif isinstance(theirs, list):
        for index, (mine, value) in enumerate(zip(ours, theirs, strict=True)):
            assert_contains(mine, value, f"{where}/{index}")
    else:
        assert ours == (theirs if isinstance(theirs, str) else pytest.approx(theirs, rel=1e-9, abs=0)), where


@pytest.mark.parametrize("case", ["balanced", "unbalanced-ties", "one-dataset"])
def test_the_command_gives_every_number_of_nparld(cli, reference, case):
    expected = json.loads((reference / "statistics" / f"{case}.json").read_text(encoding="utf-8"))
    del expected["source"]
    (entry,) = json.loads(cli("stats", reference / "statistics" / f"{case}.csv", "--json").out)
    assert_contains(entry, expected)
    assert entry["ats"].keys() == expected["ats"].keys()
    assert ("ats_dataset_modified_box" in entry) == ("ats_dataset_modified_box" in expected)


def test_small_sample_p_value_of_the_reference_case_with_ties(reference):
    (entry,) = analyse(pd.read_csv(reference / "statistics" / "unbalanced-ties.csv"), Rule("paper"))
    (pair,) = [pair for pair in entry["pairs"] if (pair["a"], pair["b"]) == ("logvar", "mdm")]
    assert (pair["df2"], pair["p_small_sample"]) == pytest.approx((5.738740726, 0.02729816862), rel=1e-9)
    assert pair["p_bonferroni"] == pytest.approx(3 * 0.02729816862)
    assert pair["verdict"] == "undecided"


@given(st.lists(st.integers(0, 5), min_size=1, max_size=30))
def test_mid_ranks_are_scipys(values):
    np.testing.assert_array_equal(ranks.mid_ranks(np.array(values, float)), stats.rankdata(values))


def test_on_one_dataset_the_pair_test_is_a_paired_t_test_of_the_ranks():
    block = np.random.default_rng(0).integers(0, 12, (9, 2)).astype(float)
    expected = stats.ttest_rel(*stats.rankdata(block).reshape(9, 2).T)
    test = ranks.pair_test([block])
    assert (test["statistic"], test["df2"]) == pytest.approx((expected.statistic**2, 8))
    assert test["p_small_sample"] == pytest.approx(expected.pvalue)


def test_on_two_datasets_the_pair_test_is_welchs_test():
    random = np.random.default_rng(1)
    blocks = [random.random((4, 2)), random.random((11, 2))]
    differences = -np.diff(stats.rankdata(np.concatenate(blocks)).reshape(-1, 2))[:, 0]
    expected = stats.ttest_ind(differences[:4], -differences[4:], equal_var=False)
    assert ranks.pair_test(blocks)["p_small_sample"] == pytest.approx(expected.pvalue)


@given(st.integers(0, 10**6), st.lists(st.integers(2, 7), min_size=1, max_size=4))
def test_tests_depend_only_on_the_order_of_the_scores(seed, sizes):
    random = np.random.default_rng(seed)
    blocks = [random.integers(0, 9, (size, 2)) / 8 for size in sizes]
    test = ranks.pair_test(blocks)
    turned = ranks.pair_test([np.exp(block[::-1, ::-1]) for block in blocks])
    assert turned == pytest.approx({**test, "effect": -test["effect"]})
    assert ranks.omnibus(blocks)["ats"]["pipeline"]["p"] == pytest.approx(test["p"])


@pytest.mark.parametrize("steps", [None, 16])
def test_the_small_sample_test_errs_in_at_most_six_and_a_half_percent_of_tables(steps):
    random, rejected = np.random.default_rng(42), []
    for _ in range(2000):
        blocks = []
        for size, level in ((4, 0.80), (9, 0.72), (10, 0.66)):
            scores = np.clip(level + random.normal(0, 0.10, (size, 1)) + random.normal(0, 0.04, (size, 2)), 0, 1)
            blocks.append(scores if steps is None else np.round(scores * steps) / steps)
        rejected.append(ranks.pair_test(blocks)["p_small_sample"] < 0.05)
    assert 0.03 < np.mean(rejected) <= 0.065


def test_under_the_papers_rule_a_difference_must_hold_without_a_dataset_of_two():
    scores = simulated_scores((2, 30), ["A", "B"], step=0, seed=1)
    scores.loc[:3, "score"] = [0.3, 0.95, 0.3, 0.95]
    (pair,) = analyse(scores, Rule("paper"))[0]["pairs"]
    assert pair["p_small_sample"] < 0.05 < pair["p_decision"]
    assert pair["better"] is None
