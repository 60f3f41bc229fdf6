"""A team's or a driver's page, signed in."""

from urllib.parse import urlencode

from dawn_service.api.enrolment.forms import Code, Enrolment, NewDevice
from dawn_service.store.access import devices
from dawn_service.store.access.credentials import new_secret


async def enrol(asked: Enrolment) -> NewDevice:
    token = new_secret()
    holder = asked.holder
    device = await devices.issue(asked.service.database, holder, "web", secret=token)
    # A fragment reaches no server, and so no log.
    signed_in = {"token": token} | {name: each for name, each in holder._asdict().items() if each}
    page = "team" if holder.team else "driver"
    url = f"{asked.base_url}/{page}#{urlencode(signed_in)}"
    code = Code(app="Browser", text=url, hint="Scan it with the phone's camera.")
    return NewDevice(**dict(device), url=url, codes=[code])
