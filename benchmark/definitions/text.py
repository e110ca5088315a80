"""Decodes text files, however they were saved."""

import codecs
import re
import unicodedata
from pathlib import Path

from benchmark.errors import InputError

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CONTAINERS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"{\\rtf")
# Western words have an accent here and there. Other scripts read as Windows-1252 give long runs of them.
_OTHER_SCRIPT = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|(\x83.){3}")
_OTHER_WIDTH = re.compile(r"[\u3000\uff00-\uffef]+")
_UTF8_ACCENT = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]")


def read_text(path: Path) -> str:
    """The file's text, with `\\n` line ends and no byte-order mark. It may be UTF-8, -16, -32 or Windows-1252."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path and its permissions.") from None
    if data.startswith(_CONTAINERS):
        raise InputError(f"{path}: is a workbook, document or archive, not plain text. Save it as text, such as CSV.")
    text = _decode(path, data).rstrip("\x1a")
    if "\x00" in text:
        raise InputError(f"{path}: holds bytes that are not text. Is it the right file, and is its ending right?")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.replace("\ufeff", ""))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def narrow(text: str) -> str:
    """Full-width letters and digits, as East Asian keyboards type them, become the usual ones."""
    return text if text.isascii() else _OTHER_WIDTH.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text)


def name_key(name: str) -> str:
    """What names share that differ only in letter case or width."""
    return narrow(name).casefold()


def _decode(path: Path, data: bytes) -> str:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        first_fault = error.start
    if marked:
        raise InputError(f"{path}: is damaged or cut short at byte {first_fault}. Save or copy it again.")
    text = data.decode("cp1252", errors="replace")
    if "\x00" not in text and ("\ufffd" in text or _OTHER_SCRIPT.search(data) or _UTF8_ACCENT.search(data)):
        line = text.count("\n", 0, first_fault) + 1
        raise InputError(
            f"{path}, line {line}: is neither Unicode nor Windows-1252 text throughout{_likely(data)}. "
            "Save it as UTF-8."
        )
    return text


def _likely(data: bytes) -> str:
    """The encoding to try in an editor. It is too unsure a guess to read names with."""
    from charset_normalizer import from_bytes

    best = None if _UTF8_ACCENT.search(data) else from_bytes(data).best()
    return f" (it may be {best.encoding})" if best else ""


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:2000:2], data[1:2000:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.05 * len(low):
            return name
    return None
