"""What an operator can do, in the API's terms. What the API would refuse raises a `DawnError`."""

from dataclasses import replace

from dawn_service.domain.fleet.pins import check_pin
from dawn_service.domain.fleet.registration import Registration
from dawn_service.domain.fleet.statuses import VoicePosition, after_registration
from dawn_service.domain.ground.features import Gateway, Mast, NoGo, Place, Spot
from dawn_service.domain.incidents.incident import Settings
from dawn_service.domain.plans import replanning
from dawn_service.domain.plans.replanning import Need
from dawn_service.domain.routing.closures import closure_at
from dawn_service.domain.teams import roster
from dawn_service.domain.teams.team_messages import RosterEntry


class Console:
    def __init__(self, state):
        self._state = state

    def change_settings(self, **changes):
        state, before = self._state, self._state.incident.settings
        incident = replace(state.incident, settings=Settings(**before.model_dump() | changes))
        incident.check_range()
        state.incident = incident
        if not incident.settings.plans_like(before):
            state.require(Need.MAJOR_PLAN)

    def set_closed(self, is_closed):
        state = self._state
        closed_at = state.tick() if is_closed else None
        state.incident = replace(state.incident, closed_at=closed_at)
        state.note(closed_at=closed_at)
        state.require(Need.MAJOR_PLAN)

    def enlist(self, team, responders):
        before, entry = self._state.teams.get(team), RosterEntry(responders=responders)
        self._state.save_team(before, roster.after_entry(before, team, entry, self._state.now))

    def check_out(self, team):
        self._state.check_out(team)

    def undo(self, number):
        self._state.undo(number)

    def end_emergency(self, alert_id):
        del self._state.emergencies[alert_id.split(".")[1]]

    def register(self, name, **fields):
        state, before = self._state, self._state.vehicle(name)
        after = after_registration(before, name, Registration(**fields), state.now, from_list=False)
        state.require(replanning.for_registration(before, after))
        state.save_vehicle(before, after)

    def place_by_voice(self, name, **fields):
        said = VoicePosition(**fields)
        self._state.incident.grid.check_near(said, "the place")
        self._state.take_voice(name, said)

    def pin(self, name, lat, lon):
        check_pin(Place(lat=lat, lon=lon), self._state.features.no_go)
        self._amend(name, pin_lat=lat, pin_lon=lon)

    def unpin(self, name):
        self._amend(name, pin_lat=None, pin_lon=None)

    def set_in_service(self, name, in_service):
        self._amend(name, in_service=in_service, approach=None)

    def withdraw(self, name):
        self._amend(name, withdrawn=True)

    def put_no_go(self, name, ring):
        self._put("no_go", name, NoGo(geometry={"type": "Polygon", "coordinates": [ring]}))

    def put_mast(self, name, **fields):
        self._put("masts", name, Mast(**fields))

    def put_gateway(self, name, **fields):
        self._put("gateways", name, Gateway(**fields))

    def close_road(self, name, lat, lon):
        roads, spot = self._state.features.roads, Spot(type="Point", coordinates=[lon, lat])
        self._put("closures", name, closure_at(roads, self._state.incident.grid, spot, name))

    def remove(self, kind, name):
        features = getattr(self._state.features, kind)
        rest = {other: each for other, each in features.items() if other != name}
        self._state.change_features(**{kind: rest})

    def _put(self, kind, name, feature):
        self._state.change_features(**{kind: getattr(self._state.features, kind) | {name: feature}})

    def _amend(self, name, **changes):
        before = self._state.registered(name)
        self._state.save_vehicle(before, replace(before, **changes))
