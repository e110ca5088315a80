"""The verdicts in plain sentences."""

from typing import Any

from benchmark.report.transfer import calibration_sentences
from benchmark.report.wording import Entry, confidence, counted, interval, listing, metric_name, number, p_clause
from benchmark.statistics.groups import SHARED_TRAINING
from benchmark.statistics.pairs import DIFFERENT, EQUIVALENT, TOO_FEW, UNDECIDED, UNTESTABLE
from benchmark.statistics.power import fewest_subjects
from benchmark.statistics.rule import PAPER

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
    if entry.get("calibration"):
        return [" ".join(calibration_sentences(entry))]
    leader = entry["ranking"][0]
    if not entry["pairs"]:
        return [f"{leader} is the only pipeline, so there is nothing to compare."]
    if all(pair["verdict"] == TOO_FEW for pair in entry["pairs"]):
        return [f"There is not enough data for a verdict: {_needs(entry, entry['pairs'])}"]
    pairs = pairs_by_name(entry)
    wins = [sentence for level in entry["ranking"] if (sentence := _wins(entry, pairs, level))]
    if not wins and any(pair["verdict"] != EQUIVALENT for pair in entry["pairs"]):
        noun = "pipeline" if entry["pipeline"] is None else f"value of {entry['factor']}"
        wins = [f"No {noun} is shown to be better than another, which does not show that they are equal."]
    return [*_leader(entry, pairs), *wins, *_equivalents(entry, pairs), *_rival(entry, pairs), *_untested(entry)]


def reading_help(entry: Entry) -> str:
    """How the verdicts were reached; empty if there are none."""
    if all(pair["p_verdict"] is None for pair in entry["pairs"]):
        return ""
    others, shared = len(entry["levels"]) - 1, "Subjects were scored by models that share training data"
    if entry["rule"] != PAPER:
        return (
            f"Max-T sign-flip test on one score per subject: the chance of any false winner in this table is "
            f"{'about' if entry['shared_training'] else 'at most'} {entry['alpha']:.0%}."
            + f" {shared}, so tests and intervals allow for {SHARED_TRAINING:g} times the variance."
            * entry["shared_training"]
        )
    corrected = f", Bonferroni-corrected for {others} comparisons" if others > 1 else ""
    text = f"Rank test of the MOABB paper on one score per subject, level {entry['alpha']:g}{corrected}."
    if any(_fragile(entry, pair) for pair in entry["pairs"]):
        text += f" * Does not survive Holm's correction over all {len(entry['pairs'])} pairs."
    return text + f" {shared}, which this test ignores: its p-values are too small." * entry["shared_training"]


def dataset_verdicts(entry: Entry, dataset: str) -> list[str]:
    """What the paired tests within one dataset show."""
    tests = {names: pair["datasets"].get(dataset) for names, pair in pairs_by_name(entry).items()}
    if all(test is None or test["verdict"] == TOO_FEW for test in tests.values()):
        tested = {name for pair in entry["pairs"] for name in pair["datasets"]} | {dataset}
        needed = fewest_subjects(entry["alpha"] / (len(entry["levels"]) - 1 if entry["rule"] == PAPER else len(tested)))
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


def _needs(entry: Entry, pairs: list[dict[str, Any]]) -> str:
    if not any(pair["n_sessions"] for pair in pairs):
        return "no session has both scores. Check that subjects and sessions are named alike, and see the failures."
    most = max(pair["n_subjects"] for pair in pairs)
    return (
        f"a comparison needs {fewest_subjects(entry['alpha'])} subjects with both scores, in datasets of two or more"
        + f", and there are {most}" * bool(most)
        + ". Add subjects or a dataset; more sessions or folds do not count."
    )


def _fragile(entry: Entry, pair: dict[str, Any]) -> bool:
    return entry["rule"] == PAPER and pair["verdict"] == DIFFERENT and pair["p_holm"] >= entry["alpha"]


def _leader(entry: Entry, pairs: dict[tuple[str, str], dict[str, Any]]) -> list[str]:
    leader, *others = entry["ranking"]
    effects = entry["relative_effects"]
    if not effects:
        return []
    tied = [level for level in entry["ranking"] if abs(effects[level] - effects[leader]) < 1e-12]
    total = sum(entry["datasets"].values())
    among = f" among the {entry['n_ranked']} of {total} subjects that can be ranked" * (entry["n_ranked"] < total)
    if len(tied) > 1:
        return [f"{_name(entry, listing(tied, _MOST_NAMES))} share the first rank{among}."]
    text = f"{_name(entry, leader)} ranks first{among}"
    if ahead := [other for other in others if pairs[leader, other]["better"] == other]:
        return [f"{text}, but loses to {listing(ahead, _MOST_NAMES)} when compared directly."]
    text += f", with a mean score of {number(entry['summary'][leader]['mean'])}"
    close = [other for other in others if pairs[leader, other]["verdict"] == UNDECIDED]
    return [f"{text}, but the data do not separate it from {listing(close, _MOST_NAMES)}." if close else f"{text}."]


def _rival(entry: Entry, pairs: dict[tuple[str, str], dict[str, Any]]) -> list[str]:
    """How open the leader's nearest undecided contest is, and what would settle it."""
    leader, *others = entry["ranking"]
    rival = next((other for other in others if pairs[leader, other]["verdict"] == UNDECIDED), None)
    if rival is None:
        return []
    pair, text = pairs[leader, rival], ""
    if pair["difference_ci"]:
        bounds = sorted(bound if pair["a"] == leader else -bound for bound in pair["difference_ci"])
        text = (
            f"The lead of {_name(entry, leader)} over {rival} is {interval(bounds)} (uncorrected {confidence(entry)}). "
        )
    if entry["margin"] is None:
        return [
            f"{text}To test for equality and plan a larger study, give --margin the smallest difference that matters."
        ]
    text += f"There are too few subjects to tell them apart or to call them equal within {entry['margin']:g}."
    if needed := pair["subjects_needed"]:
        text += f" About {needed} subjects in all would show a true difference of that size four times in five."
    return [text]


def _equivalents(entry: Entry, pairs: dict[tuple[str, str], dict[str, Any]]) -> list[str]:
    order, sentences = entry["ranking"], []
    for index, level in enumerate(order):
        same = [
            other + _apart(pair, entry["margin"])
            for other in order[index + 1 :]
            if (pair := pairs[level, other])["verdict"] == EQUIVALENT
        ]
        if same:
            names = listing(same, _most_beaten(entry))
            sentences.append(f"{_name(entry, level)} is equivalent to {names}, within {entry['margin']:g}.")
    return sentences


def _apart(pair: dict[str, Any], margin: float) -> str:
    """Opposite differences cancel in the mean over datasets."""
    names = [name for name, test in pair["datasets"].items() if test["better"] and abs(test["difference"]) >= margin]
    return f" (only on average: they differ by more in {listing(names, 3)})" * bool(names)


def _wins(entry: Entry, pairs: dict[tuple[str, str], dict[str, Any]], level: str) -> str:
    beaten = []
    for other in entry["ranking"]:
        if (pair := pairs.get((level, other))) and pair["better"] == level:
            details = [p_clause(pair["p_verdict"]) + "*" * _fragile(entry, pair)]
            if (pair["p_equivalence"] or 1) < entry["alpha"]:
                details.append(f"by less than {entry['margin']:g}")
            if worse := [name for name, test in pair["datasets"].items() if test["better"] == other]:
                details.append(f"but worse in {listing(worse, 3)}")
            if lacking := pair["missing"][pair["a"] != level]:
                details.append(f"but {level} has no score for {lacking} of {lacking + pair['n_sessions']} sessions")
            beaten.append(f"{other} ({', '.join(details)})")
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
    if few := [pair for pair in entry["pairs"] if pair["verdict"] == TOO_FEW]:
        names = listing([f"{pair['a']} against {pair['b']}" for pair in few], 3)
        sentences.append(f"There is not enough data for {names}: {_needs(entry, few)}")
    return sentences


def failures(failed: list[dict[str, str]]) -> str:
    """What the verdicts lack, also of pipelines that never gave a score and so stand in no table."""
    subjects: dict[str, set[tuple[str, str]]] = {}
    for one in failed:
        subjects.setdefault(one["pipeline"] or "loading the data", set()).add((one["dataset"], one["subject"]))
    parts = [f"{name} for {counted(len(its), 'subject')}" for name, its in subjects.items()]
    return f"Failed, and so missing from these verdicts: {listing(parts, _MOST_NAMES)}." if parts else ""
