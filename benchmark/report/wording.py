"""Names and numbers, spelled the same in the terminal, the plots and the page."""

from collections.abc import Sequence
from typing import Any

from benchmark.report.transfer import access

Entry = dict[str, Any]
"""One entry of stats.json."""

SIMULATED = "SIMULATED DATA"
_METRICS = {
    "roc_auc": "ROC-AUC",
    "f1": "F1",
    "kappa": "Cohen's kappa",
    "itr": "ITR (bits/min)",
    "balanced_accuracy": "balanced accuracy",
    "average_precision": "average precision",
}


def metric_name(entry: Entry) -> str:
    return _METRICS.get(entry["metric"]) or entry["metric"]


def title(entry: Entry, *, sweep: bool = True) -> str:
    """What a group is about, on one line."""
    parts = [entry["task"], entry["evaluation"], access(entry) * (sweep or not entry["sweep"]), metric_name(entry)]
    if sweep:
        parts += [f"{key} = {value}" for key, value in entry["sweep"].items()]
    text = ", ".join(part for part in parts if part)
    text = "Scores" if text == "score" else text  # a bare table of scores
    return f"{SIMULATED}: {text}" if entry["simulated"] else text


def full_title(entry: Entry) -> str:
    """As `title`, and for the comparison of a swept key also the key and the pipeline."""
    return title(entry) + ("" if entry["pipeline"] is None else f": {entry['factor']} for {entry['pipeline']}")


def pipelines(entry: Entry) -> list[str]:
    return entry["levels"] if entry["pipeline"] is None else [entry["pipeline"]]


def sample(entry: Entry) -> str:
    names = list(entry["datasets"])
    where = listing(names) if len(names) <= 3 else f"{len(names)} datasets"
    return f"{counted(sum(entry['datasets'].values()), 'subject')} of {where}"


def rule(entry: Entry) -> str:
    """The name of the test behind every verdict and corrected p-value of a group."""
    if entry["rule"] == "paper":
        return "Rank test of the MOABB paper"
    return "Max-T sign-flip test over all pairs" + ", corrected for shared training data" * entry["shared_training"]


def confidence(entry: Entry) -> str:
    return f"{100 * (1 - entry['alpha']):g}% CI"


def number(value: float | None, sign: str = "") -> str:
    return "n/a" if value is None else f"{value:{sign}.{3 if abs(value) < 10 else 1}f}"


def interval(bounds: Sequence[float] | None) -> str:
    return "n/a" if bounds is None else f"{number(bounds[0])} to {number(bounds[1])}"


def p_value(p: float | None) -> str:
    if p is None:
        return "n/a"
    return "< 0.001" if p < 0.001 else "> 0.99" if p > 0.99 else f"{p:.3f}"


def p_clause(p: float | None) -> str:
    text = p_value(p)
    return f"p {text}" if text[0] in "<>" else f"p = {text}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(items: Sequence[str], most: int | None = None) -> str:
    if most is not None and len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most} others"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
