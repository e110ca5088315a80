"""The verdicts in plain sentences."""

from typing import Any

from benchmark.report.wording import Entry, counted, listing, metric_name, number, p_clause
from benchmark.statistics.pairs import DIFFERENT, TOO_FEW, UNDECIDED, UNTESTABLE
from benchmark.statistics.power import fewest_subjects

_MOST_NAMES = 8


def pairs_by_name(entry: Entry) -> dict[tuple[str, str], dict[str, Any]]:
    """Each pair under both orders of its names."""
    return {names: pair for pair in entry["pairs"] for names in ((pair["a"], pair["b"]), (pair["b"], pair["a"]))}


def verdicts(entry: Entry) -> list[str]:
    """The leader and whom it beats, whom it does not, then the other wins and what could not be tested."""
    if entry["course"]:
        peak = entry["summary"][time := entry["course"]["peak"]]
        return [
            f"The mean {metric_name(entry)} of {counted(peak['n_subjects'], 'subject')} peaks at "
            f"{number(peak['mean'])}, {float(time):.3g} s from the event. A peak picked afterwards is optimistic."
        ]
    leader = entry["ranking"][0]
    if not entry["pairs"]:
        return [f"{leader} is the only pipeline, so there is nothing to compare."]
    if all(pair["verdict"] == TOO_FEW for pair in entry["pairs"]):
        most = max(pair["n_subjects"] for pair in entry["pairs"])
        return [
            f"There is not enough data for a verdict: {_needs(entry)}" + (f", and there are {most}." if most else ".")
        ]
    pairs = pairs_by_name(entry)
    wins = [sentence for level in entry["ranking"] if (sentence := _wins(entry, pairs, level))]
    if not wins:
        noun = "pipeline" if entry["pipeline"] is None else f"value of {entry['factor']}"
        wins = [f"No {noun} is shown to be better than another, which does not show that they are equal."]
    return [*_leader(entry, pairs), *wins, *_untested(entry)]


def reading_help(entry: Entry) -> str:
    """How the verdicts were reached; empty if there are none."""
    if not any(pair["verdict"] in (DIFFERENT, UNDECIDED) for pair in entry["pairs"]):
        return ""
    others = len(entry["levels"]) - 1
    corrected = f", Bonferroni-corrected for {others} comparisons" if others > 1 else ""
    text = f"Rank test on one score per subject, level {entry['alpha']:g}{corrected}."
    if any(_fragile(entry, pair) for pair in entry["pairs"]):
        text += f" * Does not survive Holm's correction over all {len(entry['pairs'])} pairs."
    return text


def dataset_verdicts(entry: Entry, dataset: str) -> list[str]:
    """What the paired tests within one dataset show."""
    tests = {names: pair["datasets"].get(dataset) for names, pair in pairs_by_name(entry).items()}
    if all(test is None or test["verdict"] == TOO_FEW for test in tests.values()):
        needed = fewest_subjects(entry["alpha"] / (len(entry["levels"]) - 1))
        return [f"There is not enough data for a verdict on this dataset alone, which takes {needed} subjects."]
    sentences = []
    for level in entry["ranking"]:
        beaten = [
            _name(entry, other)
            for other in entry["ranking"]
            if (test := tests.get((level, other))) and test["better"] == level
        ]
        if beaten:
            sentences.append(f"{_name(entry, level)} is better than {listing(beaten, _most_beaten(entry))}.")
    return sentences or ["No difference is shown."]


def _name(entry: Entry, level: str) -> str:
    return level if entry["pipeline"] is None else f"{entry['factor']} = {level}"


def _most_beaten(entry: Entry) -> int:
    """With many pipelines, full lists of who beats whom would be a wall of text. The ranking plot has them all."""
    return _MOST_NAMES if len(entry["levels"]) <= 10 else 3


def _needs(entry: Entry) -> str:
    return f"a comparison needs {fewest_subjects(entry['alpha'])} subjects with both scores, in datasets of two or more"


def _fragile(entry: Entry, pair: dict[str, Any]) -> bool:
    return pair["verdict"] == DIFFERENT and pair["p_holm"] >= entry["alpha"]


def _leader(entry: Entry, pairs: dict[tuple[str, str], dict[str, Any]]) -> list[str]:
    leader, *others = entry["ranking"]
    effects = entry["relative_effects"]
    if not effects:
        return []
    tied = [level for level in entry["ranking"] if abs(effects[level] - effects[leader]) < 1e-12]
    if len(tied) > 1:
        return [f"{_name(entry, listing(tied, _MOST_NAMES))} share the first rank."]
    text = f"{_name(entry, leader)} ranks first, with a mean score of {number(entry['summary'][leader]['mean'])}"
    close = [other for other in others if pairs[leader, other]["verdict"] == UNDECIDED]
    if not close:
        return [f"{text}."]
    text += f", but the data do not separate it from {listing(close, _MOST_NAMES)}."
    needed = pairs[leader, close[0]]["subjects_needed"]
    if needed is None:
        return [text]
    rival, size = _name(entry, close[0]), max(round(float(f"{needed:.2g}")), pairs[leader, close[0]]["n_subjects"] + 1)
    return [
        text,
        f"If its observed difference from {rival} is real, about {size} subjects in all would probably show it.",
    ]


def _wins(entry: Entry, pairs: dict[tuple[str, str], dict[str, Any]], level: str) -> str:
    beaten = [
        f"{other} ({p_clause(pair['p_bonferroni'])}{'*' if _fragile(entry, pair) else ''})"
        for other in entry["ranking"]
        if (pair := pairs.get((level, other))) and pair["better"] == level
    ]
    return f"{_name(entry, level)} is better than {listing(beaten, _most_beaten(entry))}." if beaten else ""


def _untested(entry: Entry) -> list[str]:
    sentences = []
    for pair in entry["pairs"]:
        if pair["verdict"] == UNTESTABLE:
            ahead, behind = (pair["a"], pair["b"]) if pair["effect"] > 0 else (pair["b"], pair["a"])
            sentences.append(
                f"{_name(entry, ahead)} scores higher than {behind} for {pair['wins'][ahead != pair['a']]} of "
                f"{counted(pair['n_subjects'], 'subject')}, but the pair is not testable by ranks, whose differences "
                f"do not vary (paired tests: {p_clause(pair['meta_analysis']['p'])}, uncorrected)."
            )
    if few := [f"{pair['a']} against {pair['b']}" for pair in entry["pairs"] if pair["verdict"] == TOO_FEW]:
        sentences.append(f"There is not enough data for {listing(few, 3)}: {_needs(entry)}.")
    return sentences
