"""`dawn import --into`"""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import quote

from dawn_service.cli.import_upload import upload
from dawn_service.client.login import Login
from dawn_service.importers.files import File
from dawn_service.importers.incidents.update_summary import UpdateSummary


def update(
    login: Login, incident: str, files: Sequence[File], given: Mapping[str, Any], *, as_json: bool
) -> str:
    """Loads the files into the incident, and returns what to print."""
    answer = upload(login, f"incidents/{quote(incident, safe='')}/imports", files, given)
    summary = UpdateSummary.model_validate(answer)
    return summary.model_dump_json() if as_json else "\n".join(summary.lines())
