"""What devices tell an operator, beside places and calls for help: words, and their batteries."""

from datetime import datetime, timedelta
from typing import NamedTuple

from dawn_service.domain.access.devices import IssuedDevice, Reading

LOW_BATTERY = 20  # percent
MAX_MESSAGES_PER_DEVICE = 30  # among the recent ones; more are rejected
MAX_MESSAGE_ALERTS = 100  # the newest; the log has them all

_BATTERY_HOLDS = timedelta(minutes=30)


class Message(NamedTuple):
    """Words that DAWN could not act on, or not on all of, so that somebody must read them."""

    number: int
    at: datetime
    team: str | None
    vehicle: str | None
    text: str


def is_battery_news(device: IssuedDevice, reading: Reading, now: datetime) -> bool:
    """Of the phones that share a device, it shows the emptiest that is still being heard."""
    if reading.battery is None:
        return False
    if device.battery is None or device.battery_at is None:
        return True
    age = abs(now - device.battery_at)
    if reading.sender == device.battery_of:
        return reading.battery != device.battery or age > _BATTERY_HOLDS / 2
    return reading.battery < device.battery or age > _BATTERY_HOLDS
