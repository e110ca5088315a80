"""Pre-trains an MViT on whole recordings, with messages and a plot."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any

from benchmark.cleaning.corpus.window_store import is_store
from benchmark.console import say
from benchmark.datasets.load import load_dataset
from benchmark.datasets.recording import Recording
from benchmark.errors import InputError
from benchmark.methods.deep.mvit.classifier import MViT
from benchmark.methods.deep.mvit.pretext_tasks import name_of, schedule
from benchmark.methods.deep.mvit.pretraining import pretrain_mvit
from benchmark.methods.deep.training.folder import Pretrained
from benchmark.papers.pretext.unlabelled import chosen_subjects
from benchmark.papers.pretext.windows import cut_unlabelled, runs_in_files, runs_in_store, runs_of
from benchmark.papers.speed.preprocess_inputs import find_recordings, note_guessed_subjects
from benchmark.paradigms.load import load_paradigm


def pretrain_on_recordings(
    inputs: Sequence[Path],
    out: Path | None,
    seed: int,
    plot: bool,
    pretext: Any = "shuffle",
    paradigm: Any = "State",
    per_recording: int | None = None,
    most_channels: int | None = None,
    dataset: Any = None,
    subjects: Any = None,
    data_dir: str | Path | None = None,
    accept_licence: bool = False,
    **training: Any,
) -> Pretrained:
    """`training` holds parameters of `MViT`."""
    model, out = MViT(**training), out or Path(f"results/mvit-{name_of(pretext)}")
    model.check_ready()
    if not schedule(pretext, model.epochs):
        raise InputError("--pretext none trains nothing. Choose noise, shuffle, mix or hybrid.")
    if per_recording is not None and (not isinstance(per_recording, Integral) or per_recording < 1):
        raise InputError(f"per_recording is {per_recording!r}. Give a whole number from 1 up.")
    if bool(inputs) == (dataset is not None):
        raise InputError("Name what to pre-train on: either recordings and folders of them, or one --dataset.")
    if inputs and subjects is not None:
        raise InputError("--subjects chooses among those of a --dataset. With files, name only the ones to use.")
    if inputs:
        recordings = _runs_in(inputs, out)
    else:
        loaded = load_dataset(dataset, data_dir, seed, accept_licence)
        recordings = runs_of(loaded, chosen_subjects(loaded, subjects))
    cutting = load_paradigm(paradigm)
    windows, notes = cut_unlabelled(recordings, cutting, per_recording, seed)
    for note in notes:
        say(f"Note: {note}")
    done = pretrain_mvit(model, windows, pretext, out, most_channels=most_channels, seed=seed, tell=say)
    records = {record["pretext"]: record for record in done.header.training["pretraining"]}
    lines = [
        f"{name}: at epoch {record['best_epoch']} of {record['epochs']}, validation loss {record['best']['loss']:.3f}, "
        f"accuracy {record['best']['accuracy']:.1%} (chance 50%), AUC {record['best']['auc']:.3f}"
        for name, record in records.items()
    ]
    if plot:
        from benchmark.report.plots.training import plot_curves

        plot_curves(records, out / "curves", f"MViT: pre-training on {name_of(pretext)}")
    cleaned = ", extended by the store's 'cleaning'" * any(map(is_store, inputs))
    use = f"Give it to MViT as 'checkpoint', and run with the paradigm {cutting.name}{cleaned}."
    return replace(done, summary="\n".join([*lines, f"Checkpoint: {done.checkpoint}", use]))


def _runs_in(inputs: Sequence[Path], out: Path) -> Iterator[Recording]:
    stores = [path for path in inputs if is_store(path)]
    others = [path for path in inputs if path not in stores]
    files = find_recordings(others, out.resolve()) if others else []
    note_guessed_subjects(files)
    return itertools.chain(runs_in_files(files), *map(runs_in_store, stores))
