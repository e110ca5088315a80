"""Keeps a list of the files that a report consists of, so that the next one removes those and no others."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from benchmark.atomic import replacing
from benchmark.errors import InputError

LISTING = ".report-files.json"
_FORMAT = 1
_OURS = re.compile(r"report\.html|(plots|signals|tables)(/\w[\w.-]*){1,2}")


class ReportFolder:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._earlier = _read_listing(folder / LISTING)
        self._written: set[str] = set()

    @contextmanager
    def file(self, name: str) -> Iterator[Path]:
        """A scratch path that becomes the file `name` when the block completes."""
        with replacing(self.folder / name) as scratch:
            yield scratch
        self.add(name)

    def add(self, *names: str) -> None:
        self._written.update(names)
        self._list(self._earlier | self._written)  # at once, so that an interrupted report is cleared up too

    def write(self, name: str, text: str) -> None:
        with self.file(name) as scratch:
            scratch.write_text(text, encoding="utf-8")

    def remove_stale(self) -> None:
        """Remove what an earlier report wrote and this one did not, and the folders that this empties."""
        for name in self._earlier - self._written:
            (self.folder / name).unlink(missing_ok=True)
            for parent in Path(name).parents[:-1]:
                with suppress(OSError):
                    (self.folder / parent).rmdir()
        self._earlier = set()
        self._list(self._written)

    def _list(self, names: Iterable[str]) -> None:
        if not (files := sorted(names)):
            (self.folder / LISTING).unlink(missing_ok=True)
            return
        with replacing(self.folder / LISTING) as scratch:
            scratch.write_text(json.dumps({"format": _FORMAT, "files": files}), encoding="utf-8")


def remove_report(out: Path) -> None:
    """Remove an earlier report, which would contradict new scores."""
    ReportFolder(out).remove_stale()


def slug(text: str) -> str:
    """A file name that every system accepts."""
    return re.sub(r"[^a-z0-9_.]+", "-", text.casefold())[:120].strip("-.") or "scores"


def distinct_slugs(texts: Iterable[str]) -> list[str]:
    names: list[str] = []
    for text in texts:
        name, number = slug(text), 1
        while name in names:
            number += 1
            name = f"{slug(text)}-{number}"
        names.append(name)
    return names


def _read_listing(path: Path) -> set[str]:
    try:
        listing = json.loads(path.read_text(encoding="utf-8"))
        newer, names = listing["format"] > _FORMAT, listing.get("files", [])
        ours = {name for name in names if _OURS.fullmatch(name)} if not newer else set()
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return set()  # with no list to trust, nothing is removed
    if newer:
        raise InputError(f"{path}: was written by a newer version of benchmark. Upgrade, or choose another --out.")
    return ours
