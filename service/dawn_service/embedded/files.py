"""Files that hold secrets, and file errors as one line."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dawn_service.errors import DawnError


@contextmanager
def os_errors_explained(attempt: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        subject = f" ({error.filename})" if error.filename else ""
        raise DawnError(f"cannot {attempt}: {error.strerror or error}{subject}") from error


def owner_only(path: str, flags: int) -> int:
    """An `opener` for `open`: a new file is private from its first moment."""
    return os.open(path, flags, 0o600)


def read_secret(path: Path) -> str | None:
    with os_errors_explained("read a stored secret"):
        try:
            return path.read_text(encoding="utf-8").strip() or None
        except FileNotFoundError:
            return None


def write_secret(path: Path, text: str) -> None:
    """Writes all of the text or none of it, even if the power fails."""
    draft = path.with_name(f"{path.name}.new")
    with open(draft, "w", encoding="utf-8", opener=owner_only) as file:
        file.write(f"{text}\n")
        file.flush()
        os.fsync(file.fileno())
    rename_durably(draft, path)


def rename_durably(source: Path, target: Path) -> None:
    source.replace(target)
    if os.name == "nt":  # Windows cannot open a directory
        return
    directory = os.open(target.parent, os.O_RDONLY)
    try:
        os.fsync(directory)
    finally:
        os.close(directory)
