"""The surroundings in which moabb's loaders run: our folder, our downloads, and no trace in the user's settings.

moabb has no hooks for any of this. Its loaders read MNE's configuration, and reach the network through pooch and
requests, so those are replaced while a loader runs and put back afterwards. The versions of moabb, pooch and MNE are
bounded for that reason, and tests/datasets/test_assumptions.py holds each to what is assumed of it.
"""

import logging
import os
import shutil
import tarfile
import tempfile
import threading
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from benchmark.datasets.public import download
from benchmark.datasets.public.integrity import defect
from benchmark.errors import InputError

_ONE_AT_A_TIME = threading.RLock()  # the environment and the replaced functions belong to the whole process


@dataclass
class Visit:
    """What a loader did. Loaders often catch or reword errors, so ours are kept here too."""

    folder: Path
    files: list[Path] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@contextmanager
def guarded(folder: Path, *, only_there: bool, offline: bool = False) -> Iterator[Visit]:
    """Run moabb with its data under `folder`. `only_there` overrules MNE's settings for single datasets."""
    import pooch.core
    import requests

    visit = Visit(folder)
    replacements: list[tuple[Any, str, Callable[..., Any]]] = [
        (pooch.core, "download_action", _check_file),
        (pooch.core, "stream_download", _download_file),
        (requests, "request", _request),
        (requests.api, "request", _request),
        (zipfile.ZipFile, "extractall", _extract),
        (tarfile.TarFile, "extractall", _extract),
    ]
    with _ONE_AT_A_TIME, _settings(folder, only_there, offline), _quiet(visit), ExitStack() as stack:
        for owner, name, ours in replacements:
            stack.enter_context(_replaced(owner, name, _in_this_thread(ours, getattr(owner, name), visit)))
        yield visit


@contextmanager
def _replaced(owner: Any, name: str, value: Any) -> Iterator[None]:
    original = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, original)


def _in_this_thread(ours: Callable[..., Any], original: Callable[..., Any], visit: Visit) -> Callable[..., Any]:
    """The user's other threads keep the original."""
    thread = threading.get_ident()

    def call(*arguments: Any, **keywords: Any) -> Any:
        if threading.get_ident() != thread:
            return original(*arguments, **keywords)
        try:
            return ours(original, visit, *arguments, **keywords)
        except InputError as error:
            visit.errors.append(error)
            raise

    return call


@contextmanager
def _settings(folder: Path, only_there: bool, offline: bool) -> Iterator[None]:
    """MNE's settings as environment variables, and a throwaway file for whatever moabb writes."""
    import mne

    wanted = {key: str(value) for key, value in mne.get_config().items()} | dict(os.environ)
    with tempfile.TemporaryDirectory() as home:
        changes: dict[str, str | None] = {key: value for key, value in wanted.items() if key not in os.environ}
        if only_there:
            changes |= {key: None for key in wanted if key.startswith("MNE_DATASETS_") and key.endswith("_PATH")}
        # moabb's default provider asks its mirror first, even for files that are on disk.
        changes |= {"MNE_DATA": str(folder), "MOABB_DOWNLOAD_PROVIDER": "upstream", "_MNE_FAKE_HOME_DIR": home}
        if offline:
            changes[download.MIRROR] = "off"
        before = {key: os.environ.get(key) for key in changes}
        try:
            _set_variables(changes)
            yield
        finally:
            _set_variables(before)


def _set_variables(values: dict[str, str | None]) -> None:
    for key, value in values.items():
        if value is None:
            os.environ.pop(key, None)
        else:
            os.environ[key] = value


@contextmanager
def _quiet(visit: Visit) -> Iterator[None]:
    """moabb's own warnings, such as that it joined trials into one recording, are kept for the user."""
    import mne
    import pooch

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            visit.warnings.append(" ".join(record.getMessage().split()))

    with (
        _replaced(logging.getLogger("moabb"), "handlers", [Collector(logging.WARNING)]),
        _replaced(logging.getLogger("moabb"), "propagate", False),
        _replaced(pooch.get_logger(), "disabled", True),
        mne.use_log_level("error"),
        warnings.catch_warnings(action="ignore"),
    ):
        yield


def _check_file(original: Callable[..., Any], visit: Visit, path: Path, known_hash: str | None) -> Any:
    action = original(path, known_hash)
    visit.files.append(path)
    if action[0] == "fetch":  # pooch's word for "it is on disk"
        download.refuse_if_damaged(path)
    return action


def _download_file(
    original: Callable[..., Any], visit: Visit, url: str, path: Path, checksum: str | None, downloader: Any, **more: Any
) -> None:
    options = getattr(downloader, "kwargs", {})
    if urlsplit(url).scheme in ("http", "https"):
        download.download(url, path, checksum, options.get("headers"))
        return
    if download.mirrored(url, _advice(visit)) != url:
        raise download.refusal(url, f"{download.MIRROR} serves only web addresses", _advice(visit))
    options.pop("verify", None)
    original(url, path, checksum, downloader, **more)
    if cause := defect(path):
        path.unlink()
        raise download.refusal(url, f"what the server sent {cause}", _advice(visit))


def _request(original: Callable[..., Any], visit: Visit, method: str, url: str, **options: Any) -> Any:
    """A loader's own request. A streamed body arrives whole before the loader starts to write it."""
    import requests

    address = download.mirrored(url, _advice(visit))
    try:
        reply = original(method, address, **({"timeout": download.TIMEOUT} | options | {"verify": True}))
        if reply.ok and options.get("stream"):
            reply = _spooled(reply, address, visit)
    except requests.RequestException as error:
        # The loader gets the kind of error that it may be ready for.
        visit.errors.append(download.refusal(address, download.failure(error), _advice(visit)))
        raise
    if not reply.ok and reply.status_code != 404:  # loaders probe for files that only some subjects have
        cause = download.failure(requests.HTTPError(response=reply))
        visit.errors.append(download.refusal(address, cause, _advice(visit)))
    return reply


def _spooled(reply: Any, address: str, visit: Visit) -> Any:
    """The same reply, with its body on disk."""
    name, whole = urlsplit(address).path.rpartition("/")[2], type(reply)()
    whole.status_code, whole.headers, whole.url = reply.status_code, reply.headers, reply.url
    with tempfile.TemporaryDirectory(dir=visit.folder) as folder:
        arrived = Path(folder) / "body"
        with arrived.open("wb") as file:
            download.receive(reply, file, name)
        if cause := defect(arrived, name):
            raise download.refusal(address, f"what the server sent {cause}", _advice(visit))
        whole.raw = tempfile.TemporaryFile(dir=visit.folder)  # noqa: SIM115 - closed with the reply
        with arrived.open("rb") as file:
            shutil.copyfileobj(file, whole.raw)
    whole.raw.seek(0)
    return whole


def _extract(
    original: Callable[..., Any], visit: Visit, archive: Any, path: Any = None, *arguments: Any, **keywords: Any
) -> None:
    """Loaders trust any file that exists, so unpacked files appear only once the whole archive has been read."""
    target = Path(path or ".")
    target.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target, prefix=".partial") as scratch:
        original(archive, scratch, *arguments, **keywords)
        _move_contents(Path(scratch), target)


def _move_contents(source: Path, target: Path) -> None:
    for entry in list(source.iterdir()):
        if entry.is_dir() and (target / entry.name).is_dir():
            _move_contents(entry, target / entry.name)
        else:
            entry.replace(target / entry.name)


def _advice(visit: Visit) -> str:
    return f"copy the dataset's folder from a machine on which moabb has downloaded it into {visit.folder}"
