"""Looks at a folder of recordings and drafts its dataset file."""

import json
import os
import re
import shlex
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from benchmark.datasets.own.assembly import Run
from benchmark.datasets.own.bids import Bids, is_bids, tasks_of
from benchmark.datasets.own.files import BLANK, Files
from benchmark.datasets.own.guess import Guess, guess, timeline_of
from benchmark.datasets.own.infer_pattern import infer_pattern
from benchmark.datasets.own.labelling import tally
from benchmark.datasets.readers.arrays import listed, load_variables, stated_rate
from benchmark.datasets.readers.contents import Cut
from benchmark.datasets.readers.formats import FORMATS, SUFFIXES, files_of, format_of, recordings_in, suffix_of
from benchmark.datasets.readers.naming import eeg_names
from benchmark.datasets.readers.opening import explaining
from benchmark.errors import InputError

_MOST_BYTES = 500e6  # of files that are opened; a larger dataset is sampled
_MOST_CLASSES = 40
_STAND_IN_RATE = 250.0  # lets files with no rate be opened; it never reaches the draft


def draft_dataset(name: str, folder: Path, target: Path) -> str:
    """The text of a dataset file for the recordings in `folder`, to be saved at `target`."""
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder. Give the folder that holds the recordings.")
    dataset, keys, remarks = _survey(name, folder)
    entries = dataset.entries()
    runs = []
    size = np.mean([sum(file.stat().st_size for file in files_of(entry.path)) for entry in entries[:5]])
    count = int(np.clip(_MOST_BYTES // (size + 1), 5, 500))
    for at in np.unique(np.linspace(0, len(entries) - 1, count).astype(int)):
        try:
            runs.append(dataset.read(entries[at]))
        except InputError as error:
            if "'sfreq'" in str(error) and not runs and not dataset.sfreq:
                dataset = dataset.with_keys(sfreq=_STAND_IN_RATE)
                keys["sfreq"] = None
                runs.append(dataset.read(entries[at]))
            else:
                remarks.append(f"Could not be read: {error}".replace(f"{folder.resolve()}{os.sep}", ""))
    if not runs:
        raise InputError(f"{folder}: none of its recordings can be read. {remarks[-1].partition(': ')[2]}")

    has_rate = "sfreq" not in keys
    context = " ".join([name, folder.name, *(tasks_of(dataset) if isinstance(dataset, Bids) else [])])
    found = guess([timeline_of(run) for run in runs], context)
    subjects = dataset.subject_ids()
    opened = "" if len(runs) == len(entries) else f" In the {len(runs)} that were opened:"
    remarks = [
        f"Found {len(entries)} recording(s) of {len(subjects)} subject(s): {_some(subjects)}.{opened}",
        *_signal_remarks(runs, has_rate),
        *(f"Events in {source}: {tally(counts, 50)}" for source, counts in _counts(runs).items()),
        *remarks,
        *(f"Not matched by 'files': {path.name}" for path in dataset.passed_over()[:5]),
        "The paradigm, the class names and the interval are guesses. Correct them, then run:",
        f"  benchmark check {shlex.quote(str(target))}",
    ]
    files = "/".join(part for part in (_from(target.parent, folder), keys.pop("files")) if part not in ("", ".")) or "."
    lines = [f"name: {_yaml(name)}", *(["type: bids"] if isinstance(dataset, Bids) else [])]
    lines += [f"paradigm: {found.paradigm}  # imagery, ssvep, p300 or state", f"files: {_yaml(files)}"]
    lines += [*_event_lines(found), f"interval: {_yaml(_interval(found, runs, has_rate))}  # seconds from the event"]
    lines += [f"{key}: {_yaml(value)}" for key, value in keys.items() if value is not None]
    lines += [] if has_rate else ["sfreq:  # the files state no sampling rate: write it here, in hertz"]
    if auxiliary := [channel for channel in _channels(runs[0]) if re.search(r"\baux", channel, re.IGNORECASE)]:
        lines.append(f"exclude_channels: {_yaml(auxiliary)}")
    return "".join(
        f"{line}\n" for line in [*(f"# {_printable(remark.replace(chr(10), ' '))}" for remark in remarks), *lines]
    )


def _survey(name: str, folder: Path) -> tuple[Files, dict[str, Any], list[str]]:
    """A dataset that can open the files, the keys that it needed, and remarks about them."""
    blank: dict[str, Any] = BLANK | {"name": name}
    if is_bids(folder):
        bids = Bids(files=(str(folder.resolve()),), **blank)
        tasks = tasks_of(bids)
        return bids, {"files": "", "task": tasks if len(tasks) > 1 else None}, []
    paths = recordings_in(folder)
    if not paths:
        raise InputError(f"{folder}: holds no recording. Their names must end in one of {', '.join(SUFFIXES)}.")
    suffixes = Counter(map(suffix_of, paths))
    suffix = max(suffixes, key=lambda suffix: (suffixes[suffix], suffix != ".mat"))
    paths = [path for path in paths if suffix_of(path) == suffix]
    keys: dict[str, Any] = {"files": infer_pattern(folder, paths)}
    remarks = [
        f"Left aside: {count} file(s) ending in {other}." for other, count in suffixes.items() if other != suffix
    ]
    if "{subject}" not in keys["files"] and len(paths) > 1:
        remarks.append("All files count as one subject. If they are not, put {subject} into 'files'.")
    if FORMATS[suffix] in ("MAT", "NPZ"):
        with explaining(paths[0]):
            format_of(paths[0])
            variables = load_variables(paths[0])
            keys["arrays"] = _arrays(variables)
        remarks.append(f"Variables: {listed(variables)}. Check the order of 'axes' against these sizes.")
        keys |= {} if stated_rate(variables) else {"sfreq": None}
    elif FORMATS[suffix] != "text":
        endings = (end for end in (".csv", ".tsv") if all(path.with_suffix(end).exists() for path in paths))
        keys["event_file"] = next((f"{{stem}}{ending}" for ending in endings), None)
    dataset = Files.model_validate(blank | keys | {"sfreq": _STAND_IN_RATE if "sfreq" in keys else None})
    dataset._data_dir = folder.resolve()
    return dataset, keys, remarks


def _arrays(variables: dict[str, Any]) -> dict[str, Any]:
    arrays = {name: np.asarray(value) for name, value in variables.items() if _is_regular(value)}
    signals = {name: array for name, array in arrays.items() if array.dtype.kind in "fiu" and 2 <= array.ndim <= 4}
    if not signals:
        raise InputError(f"holds no array of channels and samples, only {listed(variables)}. Check the file.")
    data = max(signals, key=lambda name: signals[name].size)
    shape = signals[data].shape
    vectors = {name: a for name, a in arrays.items() if a.size in shape and a.size == max(a.shape, default=0)}
    # Labels repeat; channel names and times do not.
    labels = next((name for name, a in vectors.items() if 1 < len(np.unique(a)) <= a.size / 2), None)
    axes: list[str | None] = [None] * len(shape)
    if labels and len(shape) == 3:
        axes[shape.index(arrays[labels].size)] = "trial"
    free = sorted((at for at, axis in enumerate(axes) if axis is None), key=lambda at: -shape[at])
    rest = {2: ["time", "channel"], 3: ["time", "trial", "channel"], 4: ["time", "class", "channel", "block"]}
    for at, axis in zip(free, rest[len(free)], strict=True):
        axes[at] = axis
    return {"data": data, **({"labels": labels} if labels else {}), "axes": axes}


def _is_regular(value: Any) -> bool:
    is_strings = isinstance(value, list) and all(isinstance(item, str) for item in value)
    return is_strings or (isinstance(value, np.ndarray) and value.dtype.kind in "fiuUS")


def _channels(run: Run) -> list[str]:
    return run.signal.channels if isinstance(run.signal, Cut) else eeg_names(run.signal.raw)


def _signal_remarks(runs: Sequence[Run], has_rate: bool) -> list[str]:
    rates = {run.signal.sfreq for run in runs}
    at = f" at {' or '.join(f'{rate:g}' for rate in sorted(rates))} Hz" if has_rate else ""
    layouts = list(dict.fromkeys(tuple(_channels(run)) for run in runs))
    return [f"{len(channels)} EEG channels{at}: {_some(channels)}" for channels in layouts[:3]]


def _counts(runs: Sequence[Run]) -> dict[str, Counter[str]]:
    counts: dict[str, Counter[str]] = {}
    for source, found in (item for run in runs for item in run.counts().items() if item[1]):
        counts.setdefault(source, Counter()).update(found)
    return counts


def _event_lines(found: Guess) -> list[str]:
    if not found.events:
        return [
            "# No events were found. Name a marker column with 'events_from', or a table with 'event_file'.",
            "events: {left_hand: 1, right_hand: 2}  # class name: code or annotation text",
        ]
    advice = {
        "imagery": "; call the hands left_hand and right_hand",
        "p300": "; call them Target and NonTarget",
        "ssvep": "; call each by its frequency, or rest",
    }
    lines = [f"events:  # class name: code. Delete those that are no class{advice.get(found.paradigm, '')}"]
    for name, code in list(found.events.items())[:_MOST_CLASSES]:
        lines.append(f"  {_yaml(name)}: {_yaml(code)}  # {found.counts[code]} found")
    return lines


def _interval(found: Guess, runs: Sequence[Run], has_rate: bool) -> list[float]:
    cut = runs[0].signal
    if isinstance(cut, Cut) and has_rate:
        last = cut.start + (cut.data.shape[-1] - 1) / cut.sfreq
        return [round(cut.start, 4), round(last, 4)]
    return list(found.interval) if has_rate else [0, 1]


def _from(home: Path, folder: Path) -> str:
    """The folder as seen from the dataset file: relative if the two lie together, so that they can move together."""
    try:
        relative = Path(os.path.relpath(folder.resolve(), home.resolve())).as_posix()
    except ValueError:  # another drive
        return folder.resolve().as_posix()
    return folder.resolve().as_posix() if relative.startswith("../..") else relative


def _yaml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_yaml, value))}]"
    if not isinstance(value, str):
        return f"{value:g}"
    is_plain = re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*|0|[1-9][0-9]*", value)
    is_word = value.lower() in ("null", "true", "false")
    return value if is_plain and not is_word else _printable(json.dumps(value, ensure_ascii=False))


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else f"\\U{ord(char):08x}" for char in text)


def _some(names: Sequence[str], most: int = 10) -> str:
    return ", ".join(names[:most]) + (" and more" if len(names) > most else "")
