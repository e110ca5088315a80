"""The folder of one pre-training. It is never given to another: days of work may be in it."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from benchmark.errors import InputError
from benchmark.methods.deep.training.checkpoint import FILE_NAME, Header, read_header


class RunFolder:
    def __init__(self, path: Path, identity: dict[str, Any]) -> None:
        """`identity` is all that decides the weights."""
        self.path, self.identity = path, json.loads(json.dumps(identity))
        self.checkpoint, self.unfinished = path / FILE_NAME, path / "unfinished.safetensors"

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
            held = FileLock(self.path / ".lock").acquire(timeout=1)
        except Timeout:
            raise InputError(f"{self.path}: another pre-training is writing to it. Wait for it to end.") from None
        with held:
            for leftover in self.path.glob(".????????.partial.*"):
                leftover.unlink(missing_ok=True)
            yield
