"""A checksum after the dump. pg_restore ignores it, and checks only some parts by itself."""

import hashlib
import os
from typing import IO

from dawn_service.errors import DawnError

_LABEL = b"\nDAWN backup, SHA-256 "
_SEAL_BYTES = len(_LABEL) + 64
_CHUNK_BYTES = 2**20


def add(file: IO[bytes]) -> None:
    size = file.seek(0, os.SEEK_END)
    file.write(_seal_of(file, size))


def check(file: IO[bytes]) -> None:
    size = max(file.seek(0, os.SEEK_END) - _SEAL_BYTES, 0)
    if _seal_of(file, size) != file.read():
        raise DawnError(f"{file.name} is damaged, or was not made by dawn backup")


def _seal_of(file: IO[bytes], size: int) -> bytes:
    """The seal of the first `size` bytes. It leaves the file at the end of them."""
    file.seek(0)
    digest = hashlib.sha256()
    for start in range(0, size, _CHUNK_BYTES):
        digest.update(file.read(min(_CHUNK_BYTES, size - start)))
    return _LABEL + digest.hexdigest().encode()
