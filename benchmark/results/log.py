"""Collects what a run has to tell besides its scores."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from benchmark.console import say
from benchmark.ordering import natural_order
from benchmark.store.provenance import Provenance


@dataclass
class RunLog:
    failures: list[dict[str, str]] = field(default_factory=list)
    _skipped: dict[tuple[str, str], dict[str, None]] = field(default_factory=dict)
    _notes: dict[str, None] = field(default_factory=dict)

    def fail(self, dataset: str, subject: str, pipeline: str, reason: str) -> None:
        failure = {"dataset": dataset, "subject": subject, "pipeline": pipeline, "reason": reason}
        if failure not in self.failures:
            self.failures.append(failure)

    def skip(self, what: str, reason: str, subject: str = "") -> None:
        """Subjects that are skipped for the same reason are listed together."""
        self._skipped.setdefault((what, reason), {})[subject] = None

    def note(self, notes: Iterable[str]) -> None:
        self._notes.update(dict.fromkeys(notes))

    def warn(self, notes: Iterable[str]) -> None:
        """Notes that go before all others, since the terminal shows only the first few."""
        self._notes = dict.fromkeys(notes) | self._notes

    @property
    def skipped(self) -> list[dict[str, str]]:
        return [
            {"what": f"{what}, {name_subjects(subjects)}" if any(subjects) else what, "reason": reason}
            for (what, reason), subjects in self._skipped.items()
        ]

    @property
    def notes(self) -> list[str]:
        return list(self._notes)


def name_subjects(subjects: Iterable[str]) -> str:
    names = sorted(set(filter(None, subjects)), key=natural_order)
    more = f" and {len(names) - 12} more" if len(names) > 12 else ""
    return f"subject{'s' * (len(names) > 1)} {', '.join(names[:12])}{more}"


_MOST = 8  # messages of one kind; the report has them all
_LINE = 400  # characters


def failure_lines(failures: Sequence[dict[str, str]]) -> list[str]:
    """One line for all subjects that failed alike."""
    alike: dict[tuple[str, str, str], list[str]] = {}
    for one in failures:
        alike.setdefault((one["pipeline"], one["dataset"], one["reason"]), []).append(one["subject"])
    return [
        f"{pipeline}{' on ' * bool(pipeline)}{dataset}{f', {name_subjects(its)}' * any(its)}: {reason}"
        for (pipeline, dataset, reason), its in alike.items()
    ]


def skip_lines(skipped: Sequence[dict[str, str]]) -> list[str]:
    return [f"{one['what']}: {one['reason']}" for one in skipped]


def skip_summary(skipped: Sequence[dict[str, str]]) -> str:
    """One line: with the reasons if they fit, and always with the commands that install what is missing."""
    alike: dict[str, list[str]] = {}
    for one in skipped:
        alike.setdefault(one["reason"], []).append(one["what"])
    whole = " ".join(f"{'; '.join(names)}: {reason}" for reason, names in alike.items())
    if len(skipped) == 1 or len(whole) <= _LINE:
        return whole
    first, more = skipped[0]["what"], f"{len(skipped) - 1} more"
    commands = dict.fromkeys(re.findall(r'pip install "[^"]+"', " ".join(alike)))
    needs = f" Some need {' or '.join(commands)}." * bool(commands)
    return f"{textwrap.shorten(first, 80, placeholder=' ...')} and {more}.{needs} --verbose and the report say why."


def tell(record: Provenance) -> None:
    tell_some("Note", record.notes)
    for level in ("warning", "leak"):
        tell_some(f"Audit {level}", [one["message"] for one in record.findings if one["level"] == level])
    tell_some("Failed", failure_lines(record.failures), 3 * _MOST)
    if record.skipped:
        say(f"Skipped: {skip_summary(record.skipped)}")


def tell_some(kind: str, lines: Sequence[str], most: int = _MOST, more: str = ", which report.html lists") -> None:
    for line in lines[:most]:
        say(f"{kind}: {line}")
    if len(lines) > most:
        say(f"{kind}: ... and {len(lines) - most} more{more}.")
