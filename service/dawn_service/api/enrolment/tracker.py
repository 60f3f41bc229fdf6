"""One address for every tracker app, and the code that gives it to each."""

from dawn_service.api.enrolment.forms import Code, Enrolment, NewDevice
from dawn_service.api.trackers import PATH
from dawn_service.devices.trackers import owntracks, traccar
from dawn_service.store.access import devices
from dawn_service.store.access.credentials import new_secret


async def enrol(asked: Enrolment) -> NewDevice:
    secret = new_secret()
    device = await devices.issue(asked.service.database, asked.holder, "tracker", secret=secret)
    url = f"{asked.base_url}{PATH}/{secret}"
    codes = [
        Code(
            app="Traccar Client",
            text=traccar.client_link(url),
            hint="Scan it from Traccar Client's settings, then turn tracking on.",
        ),
        Code(
            app="OwnTracks",
            text=owntracks.config_link(url),
            hint="In OwnTracks, allow external configuration. Then scan it.",
        ),
        Code(
            app="OsmAnd",
            text=traccar.osmand_template(url),
            hint="Paste it as OsmAnd's online tracking address. A second phone adds &id=2.",
        ),
    ]
    return NewDevice(**dict(device), url=url, codes=codes)
