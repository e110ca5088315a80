"""The words for what pipelines saw of their target, and for a calibration curve."""

from typing import Any

from benchmark.evaluations.calibration import ALONE

Entry = dict[str, Any]


def access(entry: Entry) -> str:
    """A few words for a title. Empty outside transfer evaluations."""
    if not (target := entry.get("target")):
        return ""
    if not target["trials"][1]:
        return "no target trial seen"
    fewest, most = (f"{count:.0f}" for count in target["trials"])
    count = "" if target["is_swept"] else f"{fewest} " if fewest == most else f"{fewest} to {most} "
    kind = "labelled" if target["labelled"] else "unlabelled"
    return f"{count}{kind} target trials seen, {'also' if target['scored'] else 'not'} scored"


def twin_of(pipeline: str) -> str | None:
    """For the line of a pipeline that trained on the target alone, the pipeline itself."""
    return pipeline.removesuffix(f" ({ALONE})") if pipeline.endswith(f" ({ALONE})") else None


def calibration_sentences(entry: Entry) -> list[str]:
    sentences = []
    for dataset, found in entry["calibration"].items():
        where = f"On {dataset}, to" if len(entry["calibration"]) > 1 else "To"
        text = f"{where} reach {found['target_score']:g} it needs {_need(found['needed'], found['largest'])}"
        if found["alone"]:
            text += f"; on the target's trials alone, {_need(found['alone'], found['largest'])}"
            text += f". {_saving(found['saved'])}" if found["saved"]["trials"]["at_least"] is not None else ""
        sentences.append(f"{text}." + " An interval needs four subjects." * (found["needed"]["trials"]["ci"] is None))
    return sentences


def _need(need: dict[str, Any], largest: float) -> str:
    if need["trials"]["value"] is None:
        low = (need["trials"]["ci"] or [None])[0]
        return (
            f"more than the {largest:g} trials a class that were tried"
            + f" (95% interval: {low or 0:.1f} or more)" * (low is not None)
        )
    if need["trials"]["value"] == 0 and (need["trials"]["ci"] or [0, 0])[1] == 0:
        return "no trial of the target"
    return _amount(need, "value")


def _saving(saved: dict[str, Any]) -> str:
    return f"Transfer saves {'at least ' * (saved['trials']['value'] is None)}{_amount(saved, 'at_least')}"


def _amount(estimate: dict[str, Any], key: str) -> str:
    parts: list[str] = []
    for unit, words in (("trials", "trials a class"), ("minutes", "minutes")):
        if (value := estimate[unit][key]) is not None:
            parts.append(f"{value:.1f} {words}{_interval(estimate[unit]['ci'], first=not parts)}")
    return " or ".join(parts)


def _interval(ends: list[float | None] | None, first: bool) -> str:
    if ends is None:
        return ""
    low, high = (None if end is None else f"{end:.1f}" for end in ends)
    span = f"{low} to {high}" if low and high else f"{low} or more" if low else f"up to {high}" if high else "open"
    return f" ({'95% interval: ' * first}{span})"
