"""Bytes to text, however an editor or a spreadsheet saved them."""

import codecs
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from dawn_service.errors import DawnError

T = TypeVar("T")

MAX_TEXT_BYTES = 32 * 2**20

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"\x1f\x8b": "a gzip archive",
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
_ACCENTED = re.compile("[\xc0-\u017f]")
# From the stand-ins that "surrogateescape" gives for bytes that are not UTF-8.
_STRAYS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def read(name: str, parse: Callable[[str], T]) -> T:
    """Parses a text file, or standard input for `-`. Every message names the file."""
    try:
        return parse(decode(_read_bytes(name)))
    except DawnError as error:
        raise DawnError(f"{'standard input' if name == '-' else name}: {error}") from error


def decode(data: bytes) -> str:
    """Text with plain line feeds and no byte-order mark."""
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise DawnError(f"this is {kind}, not text: unpack it, or save it as CSV")
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise DawnError(f"byte {error.start} is not valid {encoding.upper()}") from None
        text = decode_mixed(data)
    # DOS tools end a file with Ctrl-Z, and joined files have a mark in the middle.
    text = text.rstrip("\x1a\x00").replace("\ufeff", "")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if found := _CONTROL_CHARACTER.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise DawnError(f"not plain text: line {line} has the control character {found[0]!r}")
    if not text.strip():
        raise DawnError("it is empty")
    return text


def decode_mixed(data: bytes) -> str:
    """UTF-8 with stray bytes, as where files were joined or a name was cut short, or a code page.

    Nothing says which code page. They agree on digits and punctuation, so taking Windows-1252 can
    garble a name but never a number.
    """
    text = data.decode("utf-8", "surrogateescape")
    sound = data.decode("utf-8", "ignore")
    beyond_ascii = len(sound) - len(sound.encode("ascii", "ignore"))
    # A code page's bytes are UTF-8 only by chance, and then seldom spell a Latin letter.
    if beyond_ascii >= len(text) - len(sound) or _ACCENTED.search(sound):
        return text.translate(_STRAYS)
    return data.decode("cp1252", "replace")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    head = data[:1000]
    for half, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if len(half) / 2 < half.count(0) == head.count(0):
            return encoding
    return None


def _read_bytes(name: str) -> bytes:
    try:
        if name == "-":
            data = sys.stdin.buffer.read(MAX_TEXT_BYTES + 1)
        else:
            with Path(name).open("rb") as file:
                data = file.read(MAX_TEXT_BYTES + 1)
    except OSError as error:
        raise DawnError(str(error.strerror).lower()) from None
    if len(data) > MAX_TEXT_BYTES:
        raise DawnError(f"it is larger than the limit of {MAX_TEXT_BYTES // 2**20} MiB")
    return data
