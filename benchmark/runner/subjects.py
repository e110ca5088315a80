"""Which subjects `--subjects` chooses."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral

from benchmark.datasets.base import Dataset
from benchmark.errors import InputError, suggest
from benchmark.results.log import RunLog
from benchmark.runner.options import Options


@dataclass(frozen=True)
class SubjectChoice:
    """What `--subjects 1-10,12,S03` asks for. The number 3 also finds `03` and `S003`."""

    names: tuple[str, ...]
    ranges: tuple[range, ...]

    @classmethod
    def parse(cls, given: str | int | Iterable[int | str]) -> "SubjectChoice":
        text = str(given) if isinstance(given, str | Integral) else ",".join(map(str, given))  # type: ignore[arg-type]
        names, ranges = [], []
        for word in filter(None, (word.strip() for word in text.split(","))):
            if ends := re.fullmatch(r"(\d+)\s*[-–]\s*(\d+)", word):
                if int(ends[2]) < int(ends[1]):
                    raise InputError(f"--subjects {word} runs backwards. Write {ends[2]}-{ends[1]}.")
                ranges.append(range(int(ends[1]), int(ends[2]) + 1))
            else:
                names.append(word)
        if not names and not ranges:
            raise InputError("--subjects is empty. Write, for example, --subjects 1-10,12.")
        return cls(tuple(names), tuple(ranges))

    def pick(self, subjects: Sequence[str]) -> list[str]:
        """In the dataset's order, so that the order of the request changes no score."""
        named = {subject for name in self.names for subject in _called(name, subjects)}
        numbered = {one for one in subjects if (number := _number(one)) is not None and self._covers(number)}
        return [subject for subject in subjects if subject in named | numbered]

    def missing(self, subjects: Sequence[str]) -> list[str]:
        return [name for name in self.names if not _called(name, subjects)]

    def overshoots(self, subjects: Sequence[str]) -> bool:
        numbers = {_number(subject) for subject in subjects} - {None}
        return any(sum(number in span for number in numbers) < span.stop - span.start for span in self.ranges)

    def _covers(self, number: int) -> bool:
        return any(number in span for span in self.ranges)


def _number(subject: str) -> int | None:
    found = re.fullmatch(r"\D*(\d+)", subject)
    return int(found[1]) if found else None


def _called(name: str, subjects: Sequence[str]) -> list[str]:
    exact = [subject for subject in subjects if subject == name]
    exact = exact or [subject for subject in subjects if subject.casefold() == name.casefold()]
    return exact or [subject for subject in subjects if name.isdecimal() and _number(subject) == int(name)]


def choose_subjects(datasets: Sequence[Dataset], options: Options, log: RunLog) -> dict[str, tuple[str, ...]]:
    everyone = {dataset.name: tuple(map(str, dataset.subject_ids())) for dataset in datasets}
    for name, subjects in everyone.items():
        if not subjects or len(set(subjects)) < len(subjects):
            raise InputError(
                f"{name}: lists {'a subject twice' if subjects else 'no subject'}. Check --data-dir, or its definition."
            )
    if options.subjects is None:
        return everyone
    choice = SubjectChoice.parse(options.subjects)
    known = [subject for subjects in everyone.values() for subject in subjects]
    if unknown := choice.missing(known):
        raise InputError(
            f"--subjects: {', '.join(everyone)} has no subject {unknown[0]!r}. {suggest(unknown[0], known)}"
        )
    chosen = {name: tuple(choice.pick(subjects)) for name, subjects in everyone.items()}
    for name, subjects in everyone.items():
        has = f"it has {len(subjects)} subjects, from {subjects[0]} to {subjects[-1]}"
        if not chosen[name]:
            log.skip(name, f"none of the --subjects is among its own: {has}.")
        elif choice.missing(subjects) or choice.overshoots(subjects):
            log.note([f"{name} lacks some of the --subjects: {has}, of which {len(chosen[name])} were taken."])
    return chosen
