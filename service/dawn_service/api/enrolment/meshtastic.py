"""A Meshtastic node. It has no secret of its own: the incident's channel has the key."""

from dawn_service.api.enrolment.forms import Enrolment, NewDevice
from dawn_service.store.access import devices


async def enrol(asked: Enrolment) -> NewDevice:
    database, node = asked.service.database, asked.request.node
    device = await devices.issue(database, asked.holder, "meshtastic", node=node)
    return NewDevice(**dict(device))
