"""The folder of one pre-training. It is never given to another: days of work may be in it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import Timeout

from benchmark.datasets.locks import lock_for
from benchmark.errors import InputError
from benchmark.methods.deep.training.checkpoint import FILE_NAME, Header, read_header


@dataclass(frozen=True, repr=False)
class Pretrained:
    """What `pretrain` returns. Printed, or shown in a notebook, it tells how well the pretext task was learnt.

    Attributes
    ----------
    checkpoint : pathlib.Path
        The weights, for the parameter `checkpoint` of `BendrEncoder` or `MViT`.
    header : Header
        What the file says of itself: the `kind` of model, its `config`, the `subjects` and `validation_subjects`,
        and under `training` the settings and curves.
    reused : bool
        Whether an earlier call had finished the work.
    leads : bool
        False in all processes of `torchrun` but the one that writes the files.
    summary : str
        The text that is printed.

    Examples
    --------
    >>> from benchmark.api.pretraining import pretrain
    >>> done = pretrain("mvit", dataset="simulated-imagery-sparse", subjects="1-2", per_recording=4, size="tiny",
    ...                 epochs=1, no_report=True)
    >>> done.checkpoint.name, done.header.kind, done.reused
    ('mvit.safetensors', 'mvit', False)
    """

    checkpoint: Path
    header: Header
    reused: bool
    leads: bool = True
    summary: str = ""

    def __repr__(self) -> str:
        return self.summary


class CheckpointFolder:
    def __init__(self, path: Path, identity: dict[str, Any], file_name: str = FILE_NAME) -> None:
        """`identity` is all that decides the weights."""
        self.path, self.identity = path, json.loads(json.dumps(identity))
        self.checkpoint, self.unfinished = path / file_name, path / "unfinished.safetensors"

    def finished(self) -> Header | None:
        """The checkpoint's header, if this very run has ended. Refuses a folder that holds another run."""
        if self.path.is_file():
            raise InputError(f"{self.path}: is a file. Give --out a folder.")
        headers = [read_header(file) for file in (self.checkpoint, self.unfinished) if file.exists()]
        for header in headers:
            stored = header.training.get("identity", {})
            if changed := [key for key in self.identity if stored.get(key) != self.identity[key]]:
                was, now = (json.dumps(values.get(changed[0])) for values in (stored, self.identity))
                raise InputError(
                    f"{self.path}: holds a pre-training with {changed[0]} {was}, not {now}. "
                    "Use the same data and settings, another --out, or delete the folder."
                )
        return next((header for header in headers if header.training.get("finished")), None)

    @contextmanager
    def locked(self) -> Iterator[None]:
        self.path.mkdir(parents=True, exist_ok=True)
        try:
            held = lock_for(self.path / ".lock").acquire(timeout=1)
        except Timeout:
            raise InputError(f"{self.path}: another pre-training is writing to it. Wait for it to end.") from None
        with held:
            for leftover in self.path.glob(".????????.partial.*"):
                leftover.unlink(missing_ok=True)
            yield
