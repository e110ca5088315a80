"""Fetches public files. A file gets its final name only once it has arrived whole and looks like data."""

import os
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import urlsplit

from benchmark import __version__
from benchmark.datasets.public.integrity import defect
from benchmark.datasets.public.retrying import Setback, retrying
from benchmark.datasets.public.transfer import Transfer
from benchmark.errors import InputError

MIRROR = "BENCHMARK_MIRROR"
"""Environment variable: https://HOST/PATH is fetched from MIRROR/HOST/PATH. The value `off` forbids downloads."""

_OTHER_FOLDER = "If you have the data in another folder, name it with --data-dir."


class DownloadError(InputError):
    """A file could not be fetched."""


def fetch(url: str, destination: Path) -> Path:
    """Return `destination`, downloading it from `url` only if it is not there."""
    if destination.is_file():
        refuse_if_damaged(destination)
    else:
        download(url, destination)
    return destination


def refuse_if_damaged(path: Path) -> None:
    """A file that we did not put there is the user's to delete."""
    if cause := defect(path):
        raise InputError(f"{path}: {cause}. Delete it and run again to download it afresh.")


def download(
    url: str, destination: Path, checksum: str | None = None, headers: Mapping[str, str] | None = None
) -> None:
    """Save `url` as `destination`, or leave nothing under that name. `checksum` is `md5:...` or `sha256:...`."""
    advice = f"fetch the file yourself and save it as {destination}"
    save(mirrored(url, advice), destination, checksum, headers or {}, advice, parts=destination)


def save(
    address: str, destination: Path, checksum: str | None, headers: Mapping[str, str], advice: str, parts: Path
) -> None:
    """As `download`, from the address as it is. Unfinished parts lie beside the path `parts`."""
    sent = {"User-Agent": f"bci-benchmark/{__version__}", **headers}
    transfer = Transfer(address, destination, checksum, sent, parts)
    try:
        retrying(address, transfer.attempt)
    except Setback as setback:
        raise refusal(address, str(setback), advice, transfer.kept) from None
    except OSError as error:
        raise DownloadError(
            f"{destination} is missing and cannot be saved: {error.strerror or error}. "
            "Check permissions and free space, or choose another --data-dir."
        ) from None


def mirrored(url: str, advice: str) -> str:
    """The address to ask for `url`."""
    mirror = os.environ.get(MIRROR, "").strip().rstrip("/")
    if mirror.lower() == "off":
        raise DownloadError(
            f"{url} is not on disk, and {MIRROR}=off forbids downloads. Unset it, or {advice}. {_OTHER_FOLDER}"
        )
    if not mirror or url.startswith(f"{mirror}/"):
        return url
    if urlsplit(mirror).scheme not in ("http", "https"):
        raise DownloadError(f"{MIRROR} is {mirror!r}. Set it to an address that starts with https://, or to off.")
    return f"{mirror}/{url.partition('://')[2]}"


def refusal(url: str, cause: str, advice: str, kept: int = 0) -> DownloadError:
    again = f"Run again to go on from the {kept / 1e6:.1f} MB that arrived" if kept else "Run again to retry"
    return DownloadError(f"Could not download {url}: {cause}. {again}, or {advice}. {_OTHER_FOLDER}")
