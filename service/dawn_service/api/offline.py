"""The service worker with which the phones' pages open offline."""

import base64
import hashlib
import json
from pathlib import Path

_PAGES = ("driver", "team")
_ASSETS = (
    "icon.svg",
    *(f"css/{name}.css" for name in ("theme", "base", "phone", "exercise", *_PAGES)),
    *(f"js/{name}/*.js" for name in ("shared", "phone", *_PAGES)),
    *(f"vendor/{name}/**/*.js" for name in ("lit-html", "mgrs")),
)


def worker_script(folder: Path) -> str:
    """The worker's code, after a list of the files to cache with their digests.

    Any upgrade therefore changes the script, which makes phones fetch the new files.
    """
    paths = {f"/{page}": folder / f"{page}.html" for page in _PAGES}
    for pattern in _ASSETS:
        found = sorted(folder.glob(pattern))
        paths |= {f"/assets/{path.relative_to(folder).as_posix()}": path for path in found}
    files = {url: _integrity(path.read_bytes()) for url, path in paths.items()}
    release = {"version": _integrity(json.dumps(files).encode()), "files": files}
    code = (folder / "js" / "phone" / "worker.js").read_text(encoding="utf-8")
    return f"const RELEASE = {json.dumps(release)};\n{code}"


def _integrity(content: bytes) -> str:
    digest = hashlib.sha256(content).digest()
    return f"sha256-{base64.b64encode(digest).decode()}"
