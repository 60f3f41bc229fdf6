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
    # Android lets each app choose whether to trust an authority that its user has installed.
    under_lan = " On Android it refuses this service's certificate: use OwnTracks or a phone page."
    osmand_caveat = under_lan if asked.service.lan else ""
    codes = [
        Code(
            app="Traccar Client",
            text=traccar.client_link(url),
            hint="Scan it from Traccar Client's settings, then turn tracking on."
            " Its SOS button calls command.",
        ),
        Code(
            app="OwnTracks",
            text=owntracks.config_link(url),
            hint="In OwnTracks, allow external configuration. Then scan it. This lets DAWN change"
            " the app's settings and regions. OwnTracks has no call for help.",
        ),
        Code(
            app="OsmAnd",
            text=traccar.osmand_template(url),
            hint="Paste it as OsmAnd's online tracking address. A second phone adds &id=2."
            f" OsmAnd has no call for help.{osmand_caveat}",
        ),
    ]
    return NewDevice(**dict(device), url=url, codes=codes)
