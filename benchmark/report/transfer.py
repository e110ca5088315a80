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
        needs = [
            _amount(found["needed"]),
            *[f"on the target's trials alone, {_amount(one)}" for one in [found["alone"]] if one],
        ]
        sentences += [f"{where} reach {found['target_score']:g} it needs {'; '.join(needs)}.", _saving(found["saved"])]
        sentences += [
            f"That is from the {found['n_subjects']} subjects who have every size." * bool(found["n_left_out"]),
            "An interval needs four subjects." * (found["needed"]["trials"]["ci"] is None),
            "Always answering with the largest class reaches that score too." * found["by_chance"],
        ]
    return list(filter(None, sentences))


def _saving(saved: dict[str, Any] | None) -> str:
    if not saved or (saved["trials"]["at_least"], saved["trials"]["at_most"]) == (None, None):
        return ""
    most = saved["trials"]["at_most"]
    if most is None or most >= 0:
        return f"Transfer saves {_amount(saved)}."
    return f"Transfer costs {_amount({unit: _negative(one) for unit, one in saved.items()})}."


def _negative(estimate: dict[str, Any]) -> dict[str, Any]:
    def turned(*ends: float | None) -> list[float | None]:
        return [None if end is None else -end for end in reversed(ends)]

    least, most = turned(estimate["at_least"], estimate["at_most"])
    return {"at_least": least, "at_most": most, "ci": estimate["ci"] and turned(*estimate["ci"])}


def _amount(estimate: dict[str, Any]) -> str:
    parts: list[str] = []
    for unit, words in (("trials", "trials a class"), ("minutes", "minutes")):
        least, most, ends = (estimate[unit][key] for key in ("at_least", "at_most", "ci"))
        if least == most == 0 and ends in (None, [0, 0]):
            return "no trials"
        if (least, most) != (None, None):
            span = f"over {least:.1f}" if most is None else f"under {most:.1f}" if least is None else f"{most:.1f}"
            span = f"{least:.1f} to {span}" if None not in (least, most) and least != most else span
            parts.append(f"{span} {words}{_interval(ends, first=not parts)}")
    return " or ".join(parts)


def _interval(ends: list[float | None] | None, first: bool) -> str:
    if ends is None:
        return ""
    low, high = (None if end is None else f"{end:.1f}" for end in ends)
    span = f"{low} to {high}" if low and high else f"{low} or more" if low else f"up to {high}" if high else "open"
    return f" ({'95% interval: ' * first}{span})"
