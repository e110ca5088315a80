"""Pre-trains an MViT on a pretext task, and saves it as a checkpoint."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmark import __version__
from benchmark.defaults import DEFAULT_SEED
from benchmark.digests import digest
from benchmark.errors import InputError
from benchmark.methods.deep.mvit.classifier import KIND, MViT
from benchmark.methods.deep.mvit.pretext import PretextTask, pretext_tasks_on, validation_windows
from benchmark.methods.deep.mvit.pretext_tasks import name_of
from benchmark.methods.deep.mvit.pretext_windows import Unlabelled
from benchmark.methods.deep.training.checkpoint import Header, save_checkpoint
from benchmark.methods.deep.training.folder import CheckpointFolder, Pretrained
from benchmark.methods.deep.training.schedule import History

FILE_NAME = "mvit.safetensors"


def pretrain_mvit(
    model: MViT,
    windows: Unlabelled,
    pretext: Any,
    out: Path,
    *,
    most_channels: int | None = None,
    seed: int = DEFAULT_SEED,
    tell: Callable[[str], None] = lambda text: None,
) -> Pretrained:
    """Train for `model.epochs`, go on where a killed call stopped, or return what a finished one left in `out`."""
    if len(windows.data) < 8:
        raise InputError(f"The recordings give {len(windows.data)} windows, and 8 are needed. Add more.")
    identity = {"pretext": name_of(pretext), "size": model.size, "most_channels": most_channels, "seed": seed}
    identity |= model.schedule().model_dump() | {"windows": digest(*vars(windows).values())}
    folder = CheckpointFolder(out, identity, FILE_NAME)
    if finished := folder.finished():
        tell(f"{folder.checkpoint} already holds this pre-training.")
        return Pretrained(folder.checkpoint, finished, reused=True)
    from benchmark.methods.deep.training.loop import Arrays, Resume, train
    from benchmark.methods.deep.training.processes import alone, seeded
    from benchmark.methods.deep.training.supervised import classification, with_auc

    processes, held = alone(model.device), validation_windows(windows.subjects, seed)
    trained, validating = (list(dict.fromkeys(windows.subjects[part].tolist())) for part in (~held, held))
    if set(trained) & set(validating):
        tell("Note: with no subject to hold out, the last windows validate. They flatter the accuracy.")
    model.set_params(sfreq=windows.sfreq, channels=windows.channels).calibrate(windows.data[~held])
    with seeded(seed):
        network = model.build((len(windows.channels),), 2)
    weights = sum(weight.numel() for weight in network.parameters())
    tell(f"Pre-training {weights:,} weights on {np.sum(~held):,} windows, with {np.sum(held):,} more to validate.")
    records = []
    with folder.locked():
        unfinished = f"unfinished-{digest(identity)[:12]}"  # so that no other run's state is taken up
        for number, task in enumerate(pretext_tasks_on(windows.data, held, pretext, model.epochs, most_channels, seed)):
            training, validation = (Arrays(model.prepare(X), y) for X, y in (task.training, task.validation))
            schedule = model.schedule().model_copy(update={"epochs": task.epochs})
            resume = Resume(out / f"{unfinished}-{number}.safetensors")
            history = train(
                network, classification, training, validation, schedule,
                seed=seed, summarise=with_auc, processes=processes, resume=resume,
                on_point=partial(_report, tell, task),
            )  # fmt: skip
            records.append(history.record() | {"pretext": task.pretext, "chance": 0.5})
        facts = {"identity": folder.identity, "benchmark": __version__, "pretraining": records, "finished": True}
        header = Header(KIND, model.config_, trained, validating, facts)
        save_checkpoint(folder.checkpoint, network.state_dict(), header)
        for path in out.glob(f"{unfinished}-*.safetensors"):
            path.unlink()
    return Pretrained(folder.checkpoint, header, reused=False)


def _report(tell: Callable[[str], None], task: PretextTask, history: History) -> None:
    point = history.points[-1]
    measures = f"validation loss {point['loss']:.3f}, accuracy {point['accuracy']:.1%}"
    tell(f"{task.pretext}, epoch {point['epoch']} of {task.epochs}: {measures}")
