"""When a request that failed is worth another try, and how long to wait for it."""

import sys
import time
from collections.abc import Callable
from email.utils import parsedate_to_datetime
from typing import TypeVar
from urllib.parse import urlsplit

T = TypeVar("T")

WAITS = (1.0, 2.0, 4.0, 8.0, 16.0)  # seconds before each further try
LONGEST_WAIT = 300  # seconds that a server may ask for
_PASSING = (408, 425, 429, 500, 502, 503, 504)
_given_up: set[str] = set()  # hosts, so that a hundred subjects do not each wait for one that is down


class Setback(Exception):
    """A try failed. The text says why, in a user's words."""

    def __init__(self, cause: str, retries: int, wait: float = 0.0, advanced: bool = False) -> None:
        """`advanced` says that more of the file is on disk than ever before. Such a try does not count."""
        super().__init__(cause)
        self.retries, self.wait, self.advanced = retries, wait, advanced


def retrying(address: str, attempt: Callable[[], T]) -> T:
    """Call `attempt` until it raises no `Setback`, or raise the last one."""
    host, failures = urlsplit(address).netloc, 0
    while True:
        try:
            result = attempt()
        except Setback as setback:
            if setback.advanced:
                failures = 0
                _given_up.discard(host)
            if host in _given_up or failures >= min(setback.retries, len(WAITS)):
                _given_up.update([host] if setback.retries > 1 else [])
                raise
            wait = max(WAITS[failures], setback.wait)
            print(f"  {host}: {setback}. Trying again in {wait:.0f} s.", file=sys.stderr, flush=True)
            time.sleep(wait)
            failures += 1
        else:
            _given_up.discard(host)
            return result


def setback_of(error: Exception) -> Setback:
    """What went wrong with a request of the library `requests`."""
    import requests

    if isinstance(error, requests.exceptions.SSLError) and "certificate" in str(error).lower():
        return Setback("the server's certificate could not be verified (behind a proxy, set REQUESTS_CA_BUNDLE)", 0)
    if isinstance(error, requests.HTTPError) and (reply := error.response) is not None:
        cause, wait = f"the server answered {reply.status_code} {reply.reason}", _wait(reply.headers.get("Retry-After"))
        if wait > LONGEST_WAIT:
            return Setback(f"{cause}, and asks to wait {wait / 60:.0f} minutes", 0)
        return Setback(cause, len(WAITS) * (reply.status_code in _PASSING), wait)
    is_cut = isinstance(error, requests.exceptions.ChunkedEncodingError | requests.exceptions.SSLError)
    if is_cut or "Connection aborted" in str(error):
        return Setback("the download was interrupted", len(WAITS))
    if isinstance(error, requests.Timeout) or "timed out" in str(error):
        return Setback("the server stopped answering", 2)
    if isinstance(error, requests.ConnectionError):
        return Setback("there is no connection to the server (are you offline?)", 3)
    return Setback(f"the request failed ({type(error).__name__})", 0)


def _wait(retry_after: str | None) -> float:
    """The header holds seconds or a date."""
    text = (retry_after or "").strip()
    try:
        return float(text) if text.isdecimal() else parsedate_to_datetime(text).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0.0
