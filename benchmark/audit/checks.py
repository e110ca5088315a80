"""The cheap checks, which run with every run. They need no fit, and give one finding per dataset and kind."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from benchmark.audit.copies import find_copies
from benchmark.audit.findings import Finding, Level, finding, gravest_first, some, subjects
from benchmark.audit.signals import Inspection, inspect_trials
from benchmark.audit.splits import split_cases
from benchmark.audit.timing import classes_by_run, has_times, number_spans, session_numbers, slices
from benchmark.evaluations.base import Split
from benchmark.evaluations.order import comes_in_blocks
from benchmark.ordering import natural_order
from benchmark.paradigms.trials import Origins

PLAUSIBLE_MICROVOLTS = (0.05, 1000.0)
IMBALANCE = 1.5  # the largest class over the smallest

# Kind: check, level, message. {who} names the subjects, and {detail} is the worst case among them.
_KINDS: dict[str, tuple[str, Level, str]] = {
    "shared": (
        "shared trials",
        "leak",
        "{evaluation} tests on trials that it also trains or selects on, for {who}. Its scores are too high.",
    ),
    "overlap": (
        "overlapping windows",
        "leak",
        "Under {evaluation}, {detail} of the test trials share samples with a training trial, mostly one of "
        "their own class ({who}). Scores are too high. Shorten the window, or hold out whole runs or blocks.",
    ),
    "mixed overlap": (
        "overlapping windows",
        "warning",
        "Under {evaluation}, {detail} of the test trials share samples with a training trial ({who}). "
        "Overlapping windows are of one class about as often as by chance, so this reveals little. "
        "To rule it out, hold out whole runs or blocks.",
    ),
    "cut blocks": (
        "blocked labels",
        "leak",
        "Labels come in blocks of time ({who}; classes {detail}), and {evaluation} puts trials of one block into both "
        "training and test. Slow drift can then pass for decoding. Hold out whole runs, sessions or subjects.",
    ),
    "cut runs": (
        "blocked labels",
        "leak",
        "Labels come in blocks: classes are from different runs or files ({who}; classes {detail}), and {evaluation} "
        "puts trials of one run into both training and test. What differs between runs can then pass for decoding. "
        "Hold out whole runs, sessions or subjects.",
    ),
    "cut sessions": (
        "blocked labels",
        "leak",
        "Labels come in blocks: classes are from different sessions ({who}; classes {detail}), and {evaluation} puts "
        "trials of one session into both training and test. What differs between sessions can then pass for decoding. "
        "Hold out whole sessions or subjects.",
    ),
    "cut subjects": (
        "blocked labels",
        "leak",
        "Labels come in blocks: classes are from different subjects (classes {detail}), and {evaluation} puts trials "
        "of one subject into both training and test. Recognising the person can then pass for decoding. "
        "Hold out whole subjects.",
    ),
    "blocks": (
        "blocked labels",
        "info",
        "Labels come in blocks of time ({who}). Shuffled folds within a session would take drift for decoding.",
    ),
    "sorted": (
        "blocked labels",
        "info",
        "The trials of {who} are stored class by class, without their times. If they were also recorded in that "
        "order, slow drift can pass for decoding; `chronological` declines them.",
    ),
    "not finite": (
        "NaN channels",
        "warning",
        "Channels hold NaN or infinite values in {who}: {detail}. Repair them, or leave them out.",
    ),
    "flat": (
        "flat channels",
        "warning",
        "Channels are flat in {who}: {detail}. They make covariances singular; leave them out.",
    ),
    "units": (
        "units",
        "warning",
        "The amplitude is implausible for EEG in {who}: {detail}. Check the unit of the files.",
    ),
    "imbalance": (
        "class imbalance",
        "info",
        "Classes differ in size in {who}, at worst {detail}. Accuracy then rewards guessing the largest class; "
        "ROC-AUC and balanced accuracy do not.",
    ),
}


@dataclass(frozen=True)
class _Sketched:
    """One subject's trials under one paradigm."""

    dataset: str
    subject: str
    runs: list[tuple[str, str]]  # session and run
    run_of_trial: NDArray[np.int32]
    sketches: NDArray[np.float32]


class Audit:
    """Collects evidence subject by subject, in any order."""

    def __init__(self) -> None:
        self._sketched: dict[str, list[_Sketched]] = defaultdict(list)
        # (kind, dataset, evaluation) -> subject -> how bad, and in words
        self._cases: dict[tuple[str, str, str], dict[str, tuple[float, str]]] = defaultdict(dict)
        self._overlaps: dict[tuple[str, str, int], NDArray[np.intp]] = {}  # by dataset, subject and number of trials

    inspect = staticmethod(inspect_trials)

    def add_trials(self, origins: Origins, inspection: Inspection, paradigm_name: str) -> None:
        """One subject's trials. The same subject may come again under other paradigms or settings."""
        if not len(origins):
            return
        dataset, subject = str(origins.dataset[0]), str(origins.subject[0])
        self._overlaps[dataset, subject, len(origins)] = inspection.overlaps
        sessions = session_numbers(origins)
        runs = number_spans(sessions, origins.run)
        names = [(str(origins.session[rows.start]), str(origins.run[rows.start])) for rows in slices(runs)]
        self._sketched[paradigm_name].append(
            _Sketched(dataset, subject, names, runs.astype(np.int32), inspection.sketches)
        )
        cases = [*_signal_cases(inspection, runs, names)]
        for rows in slices(sessions):
            timed = not inspection.joined and has_times(origins, rows)
            cases += _label_cases(origins.label[rows], origins.run[rows], timed)
        for kind, size, detail in cases:
            self._note((kind, dataset, ""), subject, size, detail)

    def add_splits(self, origins: Origins, splits: Iterable[Split], evaluation_name: str) -> None:
        """The splits of one unit of work, which index into `origins`."""
        overlaps = [np.empty((0, 2), np.intp)]
        for rows in slices(number_spans(origins.dataset, origins.subject)):
            key = str(origins.dataset[rows.start]), str(origins.subject[rows.start]), rows.stop - rows.start
            overlaps.append(self._overlaps.get(key, overlaps[0]) + rows.start)
        for kind, row, size, detail in split_cases(origins, splits, np.vstack(overlaps)):
            self._note((kind, str(origins.dataset[row]), evaluation_name), str(origins.subject[row]), size, detail)

    def findings(self) -> list[Finding]:
        """`check`, `level`, `dataset` and `message` of each, the gravest first."""
        found = _copy_findings(self._sketched.values())
        cut = {dataset for kind, dataset, _ in self._cases if kind in ("cut blocks", "cut runs")}
        for (kind, dataset, evaluation), cases in sorted(self._cases.items()):
            if kind == "cut blocks":  # blocks in the order of storage are no evidence
                untimed = self._cases.get(("sorted", dataset, ""), {})
                cases = {subject: case for subject, case in cases.items() if subject not in untimed}
            if not cases or (kind == "blocks" and dataset in cut):
                continue
            check, level, text = _KINDS[kind]
            worst = max(sorted(cases, key=natural_order), key=lambda subject: cases[subject][0])
            detail = cases[worst][1] + (f" (subject {worst})" if len(cases) > 1 and not evaluation else "")
            message = text.format(who=subjects(cases), detail=detail, evaluation=evaluation)
            found.append(finding(check, level, dataset, message))
        return gravest_first(found)

    def _note(self, key: tuple[str, str, str], subject: str, size: float, detail: str) -> None:
        self._cases[key][subject] = max((size, detail), self._cases[key].get(subject, (size, detail)))


def _signal_cases(
    inspection: Inspection, runs: NDArray[np.intp], names: list[tuple[str, str]]
) -> Iterator[tuple[str, float, str]]:
    for kind, counts in (("flat", inspection.flat), ("not finite", inspection.not_finite)):
        if counts:
            listed = some(f"{channel} in {count} of {len(runs)} trials" for channel, count in counts.items())
            yield kind, sum(counts.values()), listed
    for rows, (session, run) in zip(slices(runs), names, strict=True):
        amplitude = float(np.median(inspection.amplitudes[rows]))
        if amplitude and not PLAUSIBLE_MICROVOLTS[0] <= amplitude <= PLAUSIBLE_MICROVOLTS[1]:
            where = f"session {session}, run {run}"
            yield "units", abs(np.log(amplitude / 10)), f"{amplitude:.2g} µV in {where}, where 1 to 100 is usual"


def _label_cases(labels: NDArray[np.str_], runs: NDArray[np.str_], timed: bool) -> Iterator[tuple[str, float, str]]:
    if classes_by_run(labels, runs):
        yield "blocks", 0, ""
    elif comes_in_blocks(labels):
        yield "blocks" if timed else "sorted", 0, ""
    sizes = Counter(labels.tolist()).most_common()
    (largest, most), (smallest, fewest) = sizes[0], sizes[-1]
    if most >= IMBALANCE * fewest:
        yield "imbalance", most / fewest, f"{most} {largest} to {fewest} {smallest} in a session"


def _copy_findings(pools: Iterable[list[_Sketched]]) -> list[Finding]:
    copied: dict[tuple[tuple[str, ...], ...], int] = {}  # two runs: how many trials they share
    for pool in pools:
        for places, count in _copied_runs(pool):
            copied[places] = max(count, copied.get(places, 0))
    by_datasets = defaultdict(list)
    for (one, other), count in sorted(copied.items(), key=lambda item: (-item[1], item[0])):
        named = one[0] != other[0]
        where = "twice" if one == other else f"and in {_place(other, named)}"
        by_datasets[one[0], other[0]].append(f"{count} trial{'s' * (count > 1)} in {_place(one, named)} {where}")
    return [
        finding(
            "copies",
            "leak",
            dataset,
            f"The same signal occurs more than once: {some(cases, '; ')}. A copy can be trained on and then tested, "
            "and counts twice in the statistics. Remove one of each.",
        )
        for (dataset, _), cases in by_datasets.items()
    ]


def _copied_runs(pool: list[_Sketched]) -> Iterator[tuple[tuple[tuple[str, ...], ...], int]]:
    pool = sorted(pool, key=lambda part: (part.dataset, natural_order(part.subject)))
    part_of = np.repeat(np.arange(len(pool)), [len(part.sketches) for part in pool])
    run_of = np.concatenate([part.run_of_trial for part in pool])
    pairs = find_copies(np.concatenate([part.sketches for part in pool]))
    person = np.unique([repr((part.dataset, part.subject)) for part in pool], return_inverse=True)[1]
    # A subject that comes again under other settings is no copy of itself.
    left, right = part_of[pairs.T]
    pairs = pairs[(left == right) | (person[left] != person[right])]
    later: dict[tuple[int, ...], set[int]] = defaultdict(set)
    for first, second in pairs.tolist():
        later[part_of[first], run_of[first], part_of[second], run_of[second]].add(second)
    for key, trials in later.items():
        parts = [(pool[part], run) for part, run in (key[:2], key[2:])]
        yield tuple((part.dataset, part.subject, *part.runs[run]) for part, run in parts), len(trials)


def _place(run: tuple[str, ...], with_dataset: bool) -> str:
    return f"{run[0] + ' ' if with_dataset else ''}subject {run[1]} (session {run[2]}, run {run[3]})"
