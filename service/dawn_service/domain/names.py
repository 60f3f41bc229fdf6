"""Ids for things that people know by name."""

import hashlib
import re
import unicodedata
from collections.abc import Container

from dawn_service.domain.values import is_id

_MAX_SLUG = 48


def name_key(name: str) -> str:
    """Equal for names that differ only in case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def id_of(name: str, noun: str) -> str:
    """An id stays as it is, and `Engine 12` becomes `engine-12`."""
    return name if is_id(name) else new_id(name, (), noun)


def new_id(name: str, taken: Container[str], noun: str = "team") -> str:
    """`comm-1` for Comm 1. A digest is added if that is taken, or loses letters of the name.

    `noun` stands in for a name with no Latin letter or digit.
    """
    key = name_key(name)
    plain = "".join(c for c in unicodedata.normalize("NFKD", key) if not unicodedata.combining(c))
    slug = "-".join(re.findall("[a-z0-9_]+", plain))
    loses_letters = re.search(r"[^\Wa-z0-9_]", plain)
    found = "" if loses_letters or len(slug) > _MAX_SLUG else slug
    digest = key
    while not found or found in taken:
        digest = hashlib.sha256(digest.encode(errors="replace")).hexdigest()
        found = f"{slug[:_MAX_SLUG] or noun}-{digest[:6]}"
    return found
