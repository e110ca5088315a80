"""Compares every two pipelines, or swept values, and gives the verdicts."""

from itertools import combinations
from typing import Any

import numpy as np

from benchmark.statistics.flips import max_t
from benchmark.statistics.groups import DECIMALS, Floats, Group
from benchmark.statistics.intervals import equivalence_p, mean_and_error, mean_interval
from benchmark.statistics.multiplicity import bonferroni, holm
from benchmark.statistics.paired import meta_analysis, paired_test
from benchmark.statistics.power import fewest_subjects, subjects_needed
from benchmark.statistics.ranks import pair_test
from benchmark.statistics.rule import PAPER, Rule

DIFFERENT = "different"
EQUIVALENT = "equivalent"
UNDECIDED = "undecided"
TOO_FEW = "not enough data"
UNTESTABLE = "not testable"
_NO_TEST: dict[str, Any] = dict.fromkeys(("statistic", "df", "p", "effect", "df2", "p_small_sample"))

Pair = dict[str, Any]


def compare_pairs(group: Group, rule: Rule) -> list[Pair]:
    """One entry per pair, from the sessions in which both have a score."""
    if len(group.levels) < 2:
        return []
    differences = paired_differences(list(group.matched.values()))
    present = np.vstack([table.notna() for table in group.by_session.values()]).astype(int)
    shared = (present.T @ present).tolist()
    pairs: list[Pair] = []
    samples = []
    for number, (a, b) in enumerate(combinations(range(len(group.levels)), 2)):
        found = {name: np.isfinite(one[number]) for name, one in zip(group.matched, differences, strict=True)}
        blocks = {name: group.matched[name][kept][:, [a, b], [b, a]] for name, kept in found.items() if kept.any()}
        samples.append({name: np.round(block[:, 0] - block[:, 1], DECIMALS) for name, block in blocks.items()})
        names = {"a": group.levels[a], "b": group.levels[b]}
        lacking = [shared[b][b] - shared[a][b], shared[a][a] - shared[a][b]]
        about = _describe(list(blocks.values()), samples[-1], group, rule.alpha)
        pairs.append(names | about | {"n_sessions": shared[a][b], "missing": lacking})
    for pair, adjusted in zip(pairs, holm([pair["p_decision"] for pair in pairs]), strict=True):
        pair["p_holm"] = adjusted
    if rule.verdict == PAPER:
        _judge_as_the_paper(pairs, len(group.levels), rule.alpha)
    else:
        _judge_familywise(pairs, dict(zip(group.matched, differences, strict=True)), group.inflation, rule.alpha)
    if rule.margin is not None:
        _judge_margin(pairs, [list(sample.values()) for sample in samples], group, rule, rule.margin)
    return pairs


def paired_differences(matched: list[Floats]) -> list[Floats]:
    """From `Group.matched` to (pairs, subjects) for each dataset. NaN also where only one subject is left."""
    first, second = np.triu_indices(matched[0].shape[1], 1)
    blocks = [np.round(table[:, first, second] - table[:, second, first], DECIMALS).T for table in matched]
    return [np.where(np.isfinite(block).sum(axis=1, keepdims=True) > 1, block, np.nan) for block in blocks]


def familywise_p(differences: list[Floats], inflation: float, alpha: float) -> Floats:
    """The default rule's p-value of each pair. NaN for one with too few subjects ever to pass at level `alpha`."""
    tested = np.isfinite(np.hstack(differences)).sum(axis=1) >= fewest_subjects(alpha)
    p_values = np.full(len(tested), np.nan)
    if tested.any():
        blocks = [block[tested] for block in differences]
        p_values[tested] = max_t([block[:, np.isfinite(block).any(axis=0)] for block in blocks], inflation)
    return p_values


def _describe(blocks: list[Floats], differences: dict[str, Floats], group: Group, alpha: float) -> Pair:
    """Every number of a pair that no rule changes."""

    def difference(samples: list[Floats]) -> Pair:
        found = mean_interval(samples, alpha, inflation=group.inflation) if samples else {"mean": None, "ci": None}
        return {"n_subjects": sum(map(len, samples)), "difference": found["mean"], "difference_ci": found["ci"]}

    test = pair_test(blocks) if blocks else _NO_TEST
    p, n_levels = _decision_p(test, blocks), len(group.levels)
    within = {name: paired_test(values, alpha) | difference([values]) for name, values in differences.items()}
    return {
        **test,
        "p_decision": p,
        "p_bonferroni": bonferroni(p, n_levels),
        **difference(list(differences.values())),
        "wins": [sum(int((sign * values > 0).sum()) for values in differences.values()) for sign in (1, -1)],
        "p_equivalence": None,
        "subjects_needed": None,
        "datasets": {name: one | {"p_bonferroni": bonferroni(one["p"], n_levels)} for name, one in within.items()},
        "meta_analysis": meta_analysis(list(within.values()), list(map(len, blocks)), alpha) if blocks else None,
    }


def _decision_p(test: dict[str, Any], blocks: list[Floats]) -> float | None:
    """The rank test's small-sample p-value, but a difference must also show without the datasets of two subjects.

    Two subjects often agree by luck and then pass for precise: beside a dataset of 30, that doubles false verdicts.
    """
    p, larger = test["p_small_sample"], [block for block in blocks if len(block) > 2]
    if p is None or len(larger) in (0, len(blocks)):
        return p
    without = pair_test(larger)
    return max(p, without["p_small_sample"] or 0.0) if without["effect"] * test["effect"] > 0 else 1.0


def _judge_familywise(pairs: list[Pair], differences: dict[str, Floats], inflation: float, alpha: float) -> None:
    """The verdicts within datasets are a second family, over which the level is shared out evenly."""
    overall = familywise_p(list(differences.values()), inflation, alpha)
    for pair, p in zip(pairs, overall.tolist(), strict=True):
        pair |= _verdict(pair, p, pair["difference"], alpha, enough=not np.isnan(p))
    usable = {name: block for name, block in differences.items() if np.isfinite(block).any()}
    for name, block in usable.items():
        within = overall if len(usable) == 1 else familywise_p([block], inflation, alpha / len(usable))
        for pair, p in zip(pairs, (within * len(usable)).clip(max=1).tolist(), strict=True):
            if test := pair["datasets"].get(name):
                test |= _verdict(pair, p, test["difference"], alpha, enough=not np.isnan(p))


def _judge_as_the_paper(pairs: list[Pair], n_levels: int, alpha: float) -> None:
    for pair in pairs:
        pair |= _verdict(
            pair, pair["p_bonferroni"], pair["effect"], alpha, pair["n_subjects"] >= fewest_subjects(alpha)
        )
        for test in pair["datasets"].values():
            # An exact test has a smallest p-value. If even that would not pass, there was nothing to decide.
            enough = test["n_subjects"] >= fewest_subjects(alpha / (n_levels - 1))
            test |= _verdict(pair, test["p_bonferroni"], test["p_less"] - test["p_greater"], alpha, enough)


def _verdict(pair: Pair, p: float | None, lead: float, alpha: float, enough: bool) -> Pair:
    """`lead` is positive if `a` is ahead."""
    if not enough or p is None:
        return {"p_verdict": None, "verdict": UNTESTABLE if enough else TOO_FEW, "better": None}
    better = pair["a" if lead > 0 else "b"] if p < alpha else None
    return {"p_verdict": p, "verdict": UNDECIDED if better is None else DIFFERENT, "better": better}


def _judge_margin(pairs: list[Pair], samples: list[list[Floats]], group: Group, rule: Rule, margin: float) -> None:
    """A pair that is different stays so, even if its difference is also shown to be within the margin."""
    p_values = [
        None if pair["verdict"] == TOO_FEW else equivalence_p(sample, margin, group.inflation)
        for pair, sample in zip(pairs, samples, strict=True)
    ]
    for pair, sample, p in zip(pairs, samples, holm(p_values), strict=True):
        pair["p_equivalence"] = p
        if p is None or pair["verdict"] != UNDECIDED:
            continue
        _, error, df = mean_and_error(sample, group.inflation)
        if p < rule.alpha:
            pair["verdict"] = EQUIVALENT
        elif error and rule.verdict != PAPER:
            pair["subjects_needed"] = subjects_needed(
                margin, error, df, pair["n_subjects"], len(group.levels), rule.alpha
            )
