"""The surroundings in which moabb's loaders run: our folder, our downloads, and no trace in the user's settings.

moabb has no hooks for any of this. Its loaders read MNE's configuration, and reach the network through pooch and
requests, so those are replaced while a loader runs and put back afterwards. The versions of moabb, pooch and MNE are
bounded for that reason, and tests/datasets/test_assumptions.py holds each to what is assumed of it.
"""

import logging
import os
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
from benchmark.datasets.public.answers import answer
from benchmark.datasets.public.integrity import defect
from benchmark.datasets.public.retrying import Setback
from benchmark.errors import InputError

_ONE_AT_A_TIME = threading.RLock()  # the environment and the replaced functions belong to the whole process
_PROVIDER = "MOABB_DOWNLOAD_PROVIDER"
# The loaders that ask figshare for an article's files every time: the dataset's code, and its files' names.
_LISTED = {13123148: ("Stieger2021", "S*_Session_*.mat")}


@dataclass
class Visit:
    """What a loader did. Loaders often catch or reword errors, so ours are kept here too."""

    folder: Path
    files: list[Path] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unlisted: InputError | None = None
    """Why the files on disk stood in for the host's list of files."""


@contextmanager
def guarded(folder: Path, *, only_there: bool, offline: bool = False) -> Iterator[Visit]:
    """Run moabb with its data under `folder`. `only_there` overrules MNE's settings for single datasets."""
    import pooch.core
    import requests
    from moabb.datasets import download as theirs

    visit = Visit(folder)
    replacements: list[tuple[Any, str, Callable[..., Any]]] = [
        (pooch.core, "download_action", _check_file),
        (pooch.core, "stream_download", _download_file),
        (requests, "request", _request),
        (requests.api, "request", _request),
        (theirs, "fs_get_file_list", _list_files),
        (theirs, "file_hash", lambda *_: None),  # moabb would read each file twice, to compare it with itself
        (theirs.nemar, "download", _from_nemar),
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
        provider = "nemar" if wanted.get(_PROVIDER, "").lower() == "nemar" else "upstream"
        changes |= {"MNE_DATA": str(folder), _PROVIDER: provider, "_MNE_FAKE_HOME_DIR": home}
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
    try:
        return answer(original, method, url, options, visit.folder, _advice(visit))
    except Setback as setback:
        refusal = download.refusal(url, str(setback), _advice(visit))
        if setback.__cause__ is None:
            raise refusal from None
        visit.errors.append(refusal)
        raise setback.__cause__ from None  # the kind of error that the loader may be ready for


def _list_files(original: Callable[..., Any], visit: Visit, article: int, *more: Any, **keywords: Any) -> Any:
    from moabb.datasets.download import get_dataset_path

    try:
        return original(article, *more, **keywords)
    except (download.DownloadError, OSError):
        if article not in _LISTED or not visit.errors:
            raise
    code, pattern = _LISTED[article]
    visit.unlisted = visit.errors.pop()
    visit.warnings.append(
        "the host's list of files could not be fetched, so the sessions on disk were used. Others may be missing."
    )
    names = sorted(path.name for path in Path(get_dataset_path(code, None), f"MNE-{code}-data").glob(pattern))
    return [{"id": number, "name": name, "supplied_md5": ""} for number, name in enumerate(names)]


def _from_nemar(original: Callable[..., Any], visit: Visit, *arguments: Any, **keywords: Any) -> Any:
    """NEMAR's client has its own retries and checksums, but knows no mirror of ours."""
    if os.environ.get(download.MIRROR, "").strip():
        raise download.DownloadError(
            f"{_PROVIDER} is nemar, but its files are not on disk and {download.MIRROR} is set. Unset one of the two."
        )
    return original(*arguments, **keywords)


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
