"""The targets and codes of moabb's c-VEP datasets, whose own events are the single frames of the codes.

Their loaders mark the start of each trial in one stimulus channel, as 200 plus its target, and each frame in another,
as 100 plus its brightness.
"""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple

import numpy as np

from benchmark.datasets.codes import Codes, with_codes
from benchmark.datasets.recording import Event, Recording, StretchedRecording
from benchmark.errors import InputError, Unsuitable

_FIRST_TARGET, _DARK = 200, 100


class Speller(NamedTuple):
    targets: int
    seconds: float
    """Of a trial."""
    frame_rate: float

    @property
    def events(self) -> dict[str, int]:
        return {f"target {number + 1:02d}": _FIRST_TARGET + number for number in range(self.targets)}


# From moabb's table of these datasets. Trials of the p-ary set last 4 s or more, depending on the code.
_SPELLERS = {
    "BaseCastillos2023": Speller(4, 2.2, 60),
    "MartinezCagigal2023Checker": Speller(16, 4.2, 120),
    "MartinezCagigal2023Pary": Speller(16, 4.0, 120),
    "Thielen2015": Speller(36, 4.2, 120),
    "Thielen2021": Speller(20, 31.5, 60),
}


def speller_of(source: Any) -> Speller | None:
    theirs = (kind.__name__ for kind in type(source).__mro__ if kind.__module__.startswith("moabb."))
    return next(filter(None, map(_SPELLERS.get, theirs)), None)


def _marks(raw: Any, channel: str) -> tuple[Any, Any]:
    """The samples and values of a channel's pulses."""
    values = np.round(raw.get_data([channel], verbose="error")[0]).astype(int)
    return np.flatnonzero(values), values[values != 0]


def with_trials_as_stretches(run: Recording) -> Recording:
    """Name the trial that each frame belongs to."""
    if "stim_trial" not in run.raw.ch_names:
        return run
    # A trial's first frame may be marked a little before it.
    starts = _marks(run.raw, "stim_trial")[0] - round(0.05 * run.raw.info["sfreq"])
    trials = np.searchsorted(starts, [event.sample for event in run.events], side="right")
    keys = {field.name: getattr(run, field.name) for field in fields(run)}
    return StretchedRecording(**keys, stretches=tuple(f"{run.run}/{trial}" for trial in trials))


def of_targets(runs: Sequence[Recording], source: Any, speller: Speller) -> list[Recording]:
    """One subject's runs with an event for each trial, and with the codes of all targets that any of them shows."""
    names = {mark: name for name, mark in speller.events.items()}
    found: dict[str, tuple[Recording, tuple[int, ...]]] = {}
    marked = []
    for run in runs:
        starts, marks = _marks(run.raw, "stim_trial")
        if unknown := sorted(set(marks.tolist()) - set(names)):
            raise InputError(
                f"{run.source}: marks target {unknown[0] - _FIRST_TARGET + 1}, but the dataset has {speller.targets}. "
                "Decode its frames with the paradigm CVEPFrames."
            )
        for mark, code in zip(marks.tolist(), _codes_shown(run, source, starts, marks), strict=True):
            first, known = found.setdefault(names[mark], (run, code))
            if known != code:
                raise _unlike(first, run, source)
        events = tuple(Event(start, names[mark]) for start, mark in zip(starts.tolist(), marks.tolist(), strict=True))
        marked.append(replace(run, events=events))
    if not found:
        return marked
    lengths = {len(code): run for run, code in found.values()}
    if len(lengths) > 1:
        raise _unlike(lengths[min(lengths)], lengths[max(lengths)], source)
    codes = Codes.of({name: found[name][1] for name in sorted(found)}, speller.frame_rate)
    return [with_codes(run, codes) for run in marked]


def _codes_shown(run: Recording, source: Any, starts: Any, marks: Any) -> list[tuple[int, ...]]:
    """Of each trial."""
    if hasattr(source, "codes"):  # the Castillos sets mark only some frames, and keep the whole codes here
        return [tuple(source.codes[mark - _FIRST_TARGET].tolist()) for mark in marks.tolist()]
    samples, levels = _marks(run.raw, "stim_epoch")
    return [tuple(part.tolist()) for part in np.split(levels - _DARK, np.searchsorted(samples, starts))[1:]]


def _unlike(first: Recording, second: Recording, source: Any) -> InputError:
    places = [f"session {run.session}, run {run.run}" for run in (first, second)]
    fix = "Decode its frames with the paradigm CVEPFrames."
    if conditions := getattr(source, "conditions", None):
        fix = (
            f"Take one condition in a dataset file: 'type: catalogue', 'source: {type(source).__name__}' and "
            f"'parameters: {{conditions: [\"{conditions[0]}\"]}}'."
        )
    return Unsuitable(f"subject {first.subject} was shown other codes in {places[0]} than in {places[1]}. {fix}")
