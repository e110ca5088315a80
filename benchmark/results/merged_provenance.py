"""One record for the runs of several results folders, if their settings agree."""

import json
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from benchmark.errors import InputError
from benchmark.ordering import natural_order
from benchmark.results.earlier_run import is_of_trials
from benchmark.statistics.rule import Rule
from benchmark.store.provenance import Provenance

Job = tuple[str, str, str]  # dataset, subject, pipeline


def check_settings(records: Mapping[Path, Provenance]) -> None:
    """Scores are pooled by name, so a name must stand for the same in every folder."""
    first: dict[str, tuple[Path, Any]] = {}
    faults = []
    for folder, record in records.items():
        files = {
            f"the recordings of {data}, subject {subject}": checksum
            for data, checksums in record.checksums.items()
            for subject, checksum in checksums.items()
            if not is_of_trials(checksum)
        }
        for what, value in ({"the seed": record.settings.get("seed")} | record.meanings | files).items():
            other, known = first.setdefault(what, (folder, value))
            if known != value:
                faults.append(f"\n  {what}: not the same in {other} and {folder}")
    if faults:
        more = f"\n  ... and {len(faults) - 10} more" * (len(faults) > 10)
        raise InputError(
            f"These results cannot be pooled:{''.join(faults[:10])}{more}\nCompare the folders' study.yml. Then run "
            "again with the same seed, data and settings, or give each variant its own name. Nothing was written."
        )


def merged_rule(records: Mapping[Path, Provenance], verdict: str | None, margin: float | None) -> Rule:
    """The rule that is asked for, else the one that the runs share."""
    (first, rule), *others = ((path, Rule.of(one.settings).changed(verdict, margin)) for path, one in records.items())
    for folder, other in others:
        if other != rule:
            key = "verdict" if other.verdict != rule.verdict else "margin"
            values = " and ".join(str(getattr(one, key) or "none") for one in (rule, other))
            raise InputError(f"{first} and {folder} differ in {key}: {values}. Give --{key}. Nothing was written.")
    return rule


def merged_provenance(records: Mapping[Path, Provenance], command: str, scored: Mapping[Path, set[Job]]) -> Provenance:
    """`scored` is what each folder has scores of. A failure that another folder has made good is dropped."""
    parts = list(records.values())
    done = {job for folder, its in scored.items() for job in its - set(map(_job, records[folder].failures))}

    def union(key: str) -> list[Any]:
        return _distinct(entry for part in parts for entry in getattr(part, key))

    def by_name(key: str) -> list[dict[str, Any]]:
        return list({entry["name"]: entry for entry in union(key)}.values())

    versions = {
        name: _distinct(part.versions[name] for part in parts if name in part.versions)
        for name in _distinct(name for part in parts for name in part.versions)
    }
    mixed = [f"{name} {' and '.join(its)}" for name, its in versions.items() if len(its) > 1]
    notes = [f"The merged runs had different environments: {'; '.join(mixed)}."] if mixed else []
    checksums: dict[str, dict[str, str]] = {}
    for data, its in (item for part in parts for item in part.checksums.items()):
        known = checksums.setdefault(data, {})
        if any(known.get(subject, checksum) != checksum for subject, checksum in its.items()):
            notes.append(f"{data}: the merged runs had different trials of a subject. Check that the data is the same.")
        known |= its
    settings = {"command": command, "seed": parts[0].settings.get("seed")}
    settings |= {"plain": all(part.settings.get("plain") for part in parts), "merged": ", ".join(map(str, records))}
    return Provenance(
        settings=settings | {"started": datetime.now(UTC).isoformat(timespec="seconds")},
        versions={name: " and ".join(its) for name, its in versions.items()},
        datasets=[one | {"subjects": _subjects(one["name"], union("datasets"))} for one in by_name("datasets")],
        paradigms=by_name("paradigms"),
        evaluations=by_name("evaluations"),
        pipelines=union("pipelines"),
        failures=[failure for failure in union("failures") if _job(failure) not in done],
        skipped=union("skipped"),
        notes=_distinct([*notes, *union("notes")]),
        findings=union("findings"),
        signals=_fullest(union("signals")),
        checksums=checksums,
        meanings={name: meaning for part in parts for name, meaning in part.meanings.items()},
    )


def _fullest(signals: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Of each dataset and paradigm, the picture that rests on the most subjects."""
    rising = sorted(signals, key=lambda one: len(one["subjects"]))
    return list({(one["dataset"], one["paradigm"]): one for one in rising}.values())


def _job(failure: dict[str, str]) -> Job:
    return failure["dataset"], failure["subject"], failure["pipeline"]


def _subjects(name: str, datasets: list[dict[str, Any]]) -> list[str]:
    return sorted(
        {subject for one in datasets if one["name"] == name for subject in one["subjects"]}, key=natural_order
    )


def _distinct(values: Iterable[Any]) -> list[Any]:
    return list({json.dumps(value, sort_keys=True): value for value in values}.values())
