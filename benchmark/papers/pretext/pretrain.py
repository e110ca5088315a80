"""What `benchmark pretrain mvit` does."""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmark.cleaning.corpus.window_store import is_store
from benchmark.console import say
from benchmark.datasets.load import load_dataset
from benchmark.datasets.recording import Recording
from benchmark.errors import InputError
from benchmark.methods.deep.mvit.classifier import MViT
from benchmark.methods.deep.mvit.pretext_tasks import schedule
from benchmark.methods.deep.mvit.pretraining import FILE_NAME, pretrain_mvit
from benchmark.papers.pretext.unlabelled import chosen_subjects
from benchmark.papers.pretext.windows import cut_unlabelled, runs_in_files, runs_in_store, runs_of
from benchmark.papers.speed.preprocess_inputs import find_recordings
from benchmark.paradigms.load import load_paradigm
from benchmark.runner.options import Options


def pretrain(
    model: MViT,
    pretext: str,
    inputs: Sequence[Path],
    dataset: str | None,
    paradigm: str,
    options: Options,
    per_recording: int | None = None,
    most_channels: int | None = None,
) -> str:
    """Write the checkpoint and its curves into `options.out`, and return a summary."""
    model.check_ready()
    if not schedule(pretext, model.epochs):
        raise InputError("--pretext none trains nothing. Choose noise, shuffle, mix or hybrid.")
    recordings = _recordings(inputs, dataset, options)
    windows, notes = cut_unlabelled(recordings, load_paradigm(paradigm), per_recording, options.seed)
    for note in notes:
        say(f"Note: {note}")
    header = pretrain_mvit(
        model, windows, pretext, options.out, most_channels=most_channels, seed=options.seed, tell=say
    )
    records = {record["pretext"]: record for record in header.training["pretraining"]}
    lines = [
        f"{name}: at epoch {record['best_epoch']} of {record['epochs']}, validation loss {record['best']['loss']:.3f}, "
        f"accuracy {record['best']['accuracy']:.1%} (chance 50%), AUC {record['best']['auc']:.3f}"
        for name, record in records.items()
    ]
    if not options.no_report:
        from benchmark.report.plots.training import plot_curves

        plot_curves(records, options.out / "curves", f"MViT: pre-training on {pretext}")
    lines.append(f"Checkpoint: {options.out / FILE_NAME}")
    cleaned = ", extended by the store's 'cleaning'" * any(map(is_store, inputs))
    return "\n".join([*lines, f"Give it to MViT as 'checkpoint', and run with the paradigm {paradigm}{cleaned}."])


def _recordings(inputs: Sequence[Path], dataset: str | None, options: Options) -> Iterator[Recording]:
    if bool(inputs) == bool(dataset):
        raise InputError("Name what to pre-train on: either recordings and folders of them, or one --dataset.")
    if dataset:
        loaded = load_dataset(dataset, options.data_dir, options.seed, options.accept_licence)
        return runs_of(loaded, chosen_subjects(loaded, options.subjects))
    if options.subjects is not None:
        raise InputError("--subjects chooses among those of a --dataset. With files, name only the ones to use.")
    stores = [path for path in inputs if is_store(path)]
    others = [path for path in inputs if path not in stores]
    files = find_recordings(others, options.out.resolve()) if others else []
    return itertools.chain(runs_in_files(files), *map(runs_in_store, stores))
