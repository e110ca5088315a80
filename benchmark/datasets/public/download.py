"""Fetches public files. A file gets its final name only once it has arrived whole and looks like data."""

import hashlib
import os
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any
from urllib.parse import urlsplit

from benchmark import __version__
from benchmark.atomic import replacing
from benchmark.datasets.public.integrity import defect
from benchmark.errors import InputError

MIRROR = "BENCHMARK_MIRROR"
"""Environment variable: https://HOST/PATH is fetched from MIRROR/HOST/PATH. The value `off` forbids downloads."""

TIMEOUT = (15, 120)  # seconds to connect, and between two pieces of a file
_REPORT_EVERY = 5.0  # seconds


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
    """Save `url` as `destination`, or leave nothing. `checksum` is written `md5:...` or `sha256:...`."""
    advice = f"fetch the file yourself and save it as {destination}"
    address = mirrored(url, advice)
    import requests

    sent = {"User-Agent": f"bci-benchmark/{__version__}", **(headers or {}), "Accept-Encoding": "identity"}
    try:
        with requests.Session() as session, session.get(address, headers=sent, stream=True, timeout=TIMEOUT) as reply:
            reply.raise_for_status()
            with replacing(destination) as scratch:
                with scratch.open("wb") as file:
                    receive(reply, file, destination.name)
                if cause := defect(scratch, destination.name) or _mismatch(scratch, checksum):
                    raise refusal(address, f"what the server sent {cause}", advice)
    except requests.RequestException as error:
        raise refusal(address, failure(error), advice) from None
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


def receive(reply: Any, file: IO[bytes], label: str) -> None:
    """Write the body of a streamed reply, and show the progress.

    Progress comes as whole lines, since several worker processes may download at once under the run's own bar.
    """
    import requests

    length = reply.headers.get("Content-Length", "")
    total = int(length) if length.isdigit() else 0
    print(f"Downloading {label}" + (f" ({total / 1e6:.1f} MB)" if total else ""), file=sys.stderr, flush=True)
    shown = time.monotonic()
    for piece in reply.iter_content(1 << 16):
        file.write(piece)
        if time.monotonic() - shown >= _REPORT_EVERY:
            shown, done = time.monotonic(), reply.raw.tell()
            share = f" ({done / total:.0%})" if total else ""
            print(f"  {label}: {file.tell() / 1e6:.1f} MB{share}", file=sys.stderr, flush=True)
    if total and reply.raw.tell() < total:  # urllib3 before version 2 lets this pass
        raise requests.exceptions.ChunkedEncodingError


def failure(error: Exception) -> str:
    """What went wrong with a request, in a user's words."""
    import requests

    if isinstance(error, requests.exceptions.SSLError):
        return "the server's certificate could not be verified (behind a proxy, set REQUESTS_CA_BUNDLE)"
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code} {error.response.reason}"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the download was interrupted"
    if isinstance(error, requests.Timeout) or "timed out" in str(error):
        return "the server stopped answering"
    if isinstance(error, requests.ConnectionError):
        return "there is no connection to the server (are you offline?)"
    return f"the request failed ({type(error).__name__})"


_OTHER_FOLDER = "If you have the data in another folder, name it with --data-dir."


def refusal(url: str, cause: str, advice: str) -> DownloadError:
    return DownloadError(
        f"Could not download {url}: {cause}. Nothing of it was kept. Run again to retry, or {advice}. {_OTHER_FOLDER}"
    )


def _mismatch(path: Path, checksum: str | None) -> str | None:
    if not checksum:
        return None
    algorithm, _, expected = checksum.lower().rpartition(":")
    with path.open("rb") as file:
        found = hashlib.file_digest(file, algorithm or "sha256").hexdigest()
    return None if found == expected else "does not have the published checksum"
