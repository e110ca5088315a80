"""Pre-trains BENDR on a window store."""

import math
import os
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark import __version__
from benchmark.cleaning.corpus.window_store import WindowStore
from benchmark.defaults import DEFAULT_SEED
from benchmark.errors import InputError, require_extra
from benchmark.methods.deep.bendr.config import SIZES, STRIDES, BendrConfig, encoded_length
from benchmark.methods.deep.bendr.encoder import KIND
from benchmark.methods.deep.bendr.settings import CROP, BendrSettings
from benchmark.methods.deep.bendr.windows import split_subjects, subjects_of
from benchmark.methods.deep.training.checkpoint import Header, save_checkpoint
from benchmark.methods.deep.training.folder import CheckpointFolder, Pretrained
from benchmark.methods.deep.training.schedule import History

_SECONDS_BETWEEN_SAVES = {"small": 10.0, "full": 600.0}  # the full model's state takes 2.5 GB

Part = tuple[WindowStore, NDArray[np.intp]]


def pretrain_bendr(
    store: WindowStore,
    out: Path,
    settings: BendrSettings,
    *,
    validation: WindowStore | None = None,
    seed: int = DEFAULT_SEED,
    device: str = "auto",
    tell: Callable[[str], None] = lambda text: None,
    on_point: Callable[[Header], None] = lambda header: None,
) -> Pretrained:
    """Train, go on from where a killed call stopped, or return what a finished one left in `out`.

    Without a `validation` store, some of the subjects are held out.
    """
    require_extra("deep", "torch", "Pre-training")
    training, checking = _parts(store, validation, settings.validation_share, seed)
    config = BendrConfig(channels=store.channels, sfreq=store.sfreq, **SIZES[settings.size])
    length = _sequence_length(settings, [store, checking[0]])
    identity: dict[str, Any] = {
        "size": settings.size,
        "loss": settings.loss,
        "span": settings.masked_steps(),
        "samples": length,
        "seed": seed,
    }
    identity |= settings.schedule().model_dump()
    identity |= {
        "windows": store.digest,
        "validation": settings.validation_share if validation is None else validation.digest,
    }
    folder = CheckpointFolder(out, identity)
    facts = {"identity": folder.identity, "cleaning": store.settings, "benchmark": __version__}
    facts |= {"hours": len(training[1]) * store.n_samples / store.sfreq / 3600}
    header = Header(KIND, config.model_dump(mode="json"), subjects_of(*training), subjects_of(*checking), facts)
    if finished := folder.finished():
        return Pretrained(folder.checkpoint, finished, reused=True, leads=os.environ.get("RANK", "0") == "0")
    return _train(folder, header, settings, training, checking, device, tell, on_point)


def _parts(store: WindowStore, validation: WindowStore | None, share: float, seed: int) -> tuple[Part, Part]:
    for one in (store, validation):
        if one is not None and not len(one):
            raise InputError(f"{one.folder}: holds no window. Its report.html tells why they were dropped.")
    if validation is None:
        training, held = split_subjects(store, share, seed)
        return (store, training), (store, held)
    if (validation.channels, validation.sfreq) != (store.channels, store.sfreq):
        raise InputError(
            f"{validation.folder}: has other channels or another rate than {store.folder}. Clean both alike."
        )
    if shared := sorted(set(store.subjects.tolist()) & set(validation.subjects.tolist())):
        raise InputError(
            f"{validation.folder}: has the subject {shared[0]}, whom {store.folder} has too. Validate on other people."
        )
    return (store, np.arange(len(store))), (validation, np.arange(len(validation)))


def _sequence_length(settings: BendrSettings, stores: list[WindowStore]) -> int:
    shortest = min(stores, key=lambda store: store.n_samples)
    window = shortest.n_samples / shortest.sfreq
    length = round(min(settings.seconds(window), 2 * window) * shortest.sfreq)
    if length > shortest.n_samples:
        raise InputError(f"{shortest.folder}: has windows of {window:g} s. Give a --sequence that is no longer.")
    fewest = math.ceil((settings.masked_steps() + 1) / (1 - CROP))  # a span and some context, after the random crop
    if encoded_length(length) < fewest:
        raise InputError(
            f"{shortest.folder}: sequences of {length / shortest.sfreq:g} s leave nothing around a masked span. "
            f"Windows and --sequence must last {math.prod(STRIDES) * fewest / shortest.sfreq:g} s or more."
        )
    return length


def _train(
    folder: CheckpointFolder,
    header: Header,
    settings: BendrSettings,
    training: Part,
    checking: Part,
    device: str,
    tell: Callable[[str], None],
    on_point: Callable[[Header], None],
) -> Pretrained:
    import torch

    from benchmark.methods.deep.bendr.contrastive import Contrastive, chance
    from benchmark.methods.deep.bendr.examples import Sequences
    from benchmark.methods.deep.bendr.network import Bendr
    from benchmark.methods.deep.training.loop import Resume, train
    from benchmark.methods.deep.training.processes import joined, seeded

    config, length, seed = BendrConfig(**header.config), folder.identity["samples"], folder.identity["seed"]
    with joined(device) as processes, folder.locked() if processes.leads else nullcontext():
        with seeded(seed):
            model = Bendr(config)
        facts: dict[str, Any] = header.training | {"processes": processes.size, "torch": torch.__version__}
        facts["chance"] = chance(encoded_length(length))

        def header_of(history: History, finished: bool) -> Header:
            return replace(header, training=facts | history.record() | {"finished": finished})

        def keep_best(history: History) -> None:
            now = header_of(history, finished=False)
            if history.best is history.points[-1]:
                save_checkpoint(folder.checkpoint, model.state_dict(), now)
            on_point(now)

        if processes.leads:
            tell(
                f"{'Resuming' if folder.unfinished.exists() else 'Pre-training'} the {settings.size} BENDR "
                f"({sum(weight.numel() for weight in model.parameters()):,} weights) on {facts['hours']:,.1f} h of "
                f"{len(header.subjects):,} subject(s), with {len(header.validation_subjects):,} more to validate; "
                f"{processes.size} process(es) on {processes.device.type}."
            )
        try:
            history = train(
                model,
                Contrastive(settings.loss, settings.masked_steps()),
                Sequences(*training, length, config.full_range, training=True),
                Sequences(*checking, length, config.full_range, training=False),
                settings.schedule(),
                seed=seed,
                rate_factor=settings.rate_factor,
                processes=processes,
                resume=Resume(folder.unfinished, _SECONDS_BETWEEN_SAVES[settings.size], folder.identity),
                on_point=keep_best,
            )
        except torch.OutOfMemoryError:
            raise InputError(
                f"{processes.device} ran out of memory. Lower --batch-size, or use more devices."
            ) from None
        final = header_of(history, finished=True)
        if processes.leads:
            save_checkpoint(folder.checkpoint, model.state_dict(), final)
            folder.unfinished.unlink(missing_ok=True)
        return Pretrained(folder.checkpoint, final, reused=False, leads=processes.leads)
