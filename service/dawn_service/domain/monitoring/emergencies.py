"""Calls for help that people raise on their devices."""

from datetime import datetime

from pydantic import BaseModel

from dawn_service.domain.ground.features import Place


class Emergency(BaseModel):
    """It lasts until its caller cancels it or the device is revoked. Silence never ends it."""

    id: str
    device: str
    team: str | None
    vehicle: str | None
    caller: str  # as the device names them
    nature: str
    place: Place | None
    since: datetime
