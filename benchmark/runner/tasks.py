"""What a worker does. It reads the data itself and never touches the store."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from benchmark.definitions.pipelines import Pipeline
from benchmark.engine.fitting import Engine
from benchmark.engine.fold import Fit, Fold
from benchmark.errors import InputError
from benchmark.paradigms.joining import Layout, align_datasets, check_size, join_trials
from benchmark.paradigms.loader import TrialLoader
from benchmark.paradigms.trials import Origins, Trials
from benchmark.store.keys import environment_key


@dataclass(frozen=True)
class Loaded:
    """What the driver learns of one subject's trials."""

    cache_key: str
    digest: str
    checksum: str
    origins: Origins
    layout: Layout
    seconds: float
    """How long the user must attend for one decision."""
    n_bytes: int
    notes: tuple[str, ...]
    inspection: Any
    signal: Any


@dataclass(frozen=True)
class FitTask:
    subjects: Sequence[tuple[TrialLoader, str]]
    """Each with its cache key."""
    align: str | None
    """How several datasets are joined; None for one."""
    pipelines: Sequence[Pipeline]
    work: Sequence[tuple[Fold, Sequence[int]]]
    """Each fold, with the positions of the pipelines to fit on it."""
    seed: int
    plain: bool
    save_models: bool
    environment: str


def load(
    source: TrialLoader, inspect: Callable[[Trials], Any], describe: Callable[[Trials], Any] | None = None
) -> Loaded:
    trials, cache_key = source.load()
    return Loaded(
        cache_key=cache_key,
        digest=trials.digest(),
        checksum=trials.checksum,
        origins=trials.origins,
        layout=Layout.of(trials),
        seconds=trials.facts.get("decision_seconds") or trials.data.shape[2] / trials.sfreq,
        n_bytes=trials.data.nbytes,
        notes=trials.notes,
        inspection=inspect(trials),
        signal=describe and describe(trials),
    )


_engine: dict[Any, Engine] = {}  # the last one, since the next task often wants the same trials


def fit(task: FitTask) -> list[dict[int, Fit | str]]:
    if task.environment != environment_key():
        raise InputError("a worker has other versions of benchmark or its libraries. Install the same on all of them.")
    key = (
        tuple(cache_key for _, cache_key in task.subjects),
        task.align,
        task.seed,
        task.plain,
        task.save_models,
    )
    if key not in _engine:
        forget()
        _engine[key] = Engine(_joined(task), task.seed, task.plain, task.save_models)
    return _engine[key].fit(task.pipelines, task.work)


def forget() -> None:
    _engine.clear()


def _joined(task: FitTask) -> Trials:
    parts = [source.reload(cache_key) for source, cache_key in task.subjects]
    source = task.subjects[0][0]
    check_size(sum(part.data.nbytes for part in parts), source.dataset.name)
    if task.align:
        parts = align_datasets(parts, by_event=task.align == "event")
    intersect = bool(task.align) or source.paradigm.channels == "common"
    return join_trials(parts, intersect, trim=source.paradigm.resample is not None)
