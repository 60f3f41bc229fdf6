"""The demo's teams and vehicles in their incident, and what the service says of them."""

import asyncio
import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, TypeVar

import numpy as np
import shapely
from pydantic_core import from_json

from dawn_service.domain.fleet.registration import Registration
from dawn_service.domain.fleet.vehicles import VehicleView
from dawn_service.domain.ground.features import Features
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Located, Square
from dawn_service.domain.teams.team_messages import TeamView
from dawn_service.sim.clients.operator import Operator
from dawn_service.sim.clients.vehicle import Vehicle
from dawn_service.sim.demo import valley
from dawn_service.sim.demo.valley import Spot
from dawn_service.sim.world.darkness import truly_covered

T = TypeVar("T")

_STEP_S, _LONGEST_STEP_S = 0.5, 1.5
_PATIENCE_S = 45


class Ended(Exception):
    """Somebody has closed or deleted the demo's incident."""


class OffScript(Exception):
    """What the story needs next has not happened, as when a visitor holds dispatch."""


async def require_open(operator: Operator, record: dict[str, Any]) -> None:
    """Raises `Ended` unless this very incident is open. A real one may since have taken its id."""
    present = from_json(await operator.download(f"incidents/{record['id']}") or b"{}")
    if present.get("created_at") != record["created_at"] or present["closed_at"]:
        raise Ended


class Scene:
    """What the story acts on and waits for. Teams walk only while it waits.

    Each step of their walk is short, so a stalled service stalls the teams too.
    """

    def __init__(
        self,
        operator: Operator,
        incident: Incident,
        record: dict[str, Any],
        features: Features,
        vehicles: dict[str, Vehicle],
    ) -> None:
        self._operator = operator
        self._incident = incident
        self._record = record
        self._features = features
        self.vehicles = vehicles
        self._ways = {name: shapely.LineString(team.way) for name, team in valley.TEAMS.items()}
        self._walked: dict[str, float] = {}
        self._stepped_at = time.monotonic()
        self._cleared: list[Square] = []
        self.teams: dict[str, TeamView] = {}
        self.fleet: dict[str, VehicleView] = {}

    async def reset(self) -> None:
        """Puts everybody back at the start. Teams go first, so that none is left dark."""
        await require_open(self._operator, self._record)
        await self._refresh()
        for team in self.teams.keys() & valley.TEAMS.keys():
            await self._call("DELETE", f"teams/{team}")
        if self._cleared:
            await self._operator.report(
                self._incident.id, "survey", valley.estimates(self._cleared)
            )
        self._walked, self._cleared = {}, []
        await self.until(self._all_stand_by)
        for name, spot in valley.VEHICLES.items():
            self.vehicles[name].start_afresh(spot)
        await self.until(lambda: all(map(self._is_at_its_start, valley.VEHICLES)))
        for team, (name, responders, _) in valley.TEAMS.items():
            entry = {"name": name, "responders": responders}
            await self._call("PUT", f"teams/{team}", entry)
            self._walked[team] = 0
            await self._send_position(team)
        await self._refresh()

    async def set_up_command_post(self) -> None:
        await self._call("PUT", "gateways/command", self._degrees(valley.COMMAND_POST))
        for name, spot in valley.VEHICLES.items():
            entry = Registration(**self._degrees(spot), speed_kmh=valley.DRIVE_KMH)
            await self._operator.register_vehicle(self._incident.id, name, entry)

    async def say(self, text: str) -> None:
        await self._operator.caption(self._incident.id, text)

    async def announce_destination(self, team: str) -> None:
        end = valley.TEAMS[team].way[-1]
        await self._call("PUT", f"teams/{team}/destination", self._degrees(end))

    async def wait(self, seconds: float) -> None:
        await self.until(lambda: True, at_least_s=seconds)

    async def until(
        self, outcome: Callable[[], T | Literal[False] | None], at_least_s: float = 0
    ) -> T:
        """Lets the teams walk on, and returns the first outcome that is true."""
        began_at = time.monotonic()
        while True:
            now = time.monotonic()
            step_s = min(now - self._stepped_at, _LONGEST_STEP_S)
            self._stepped_at = now
            await require_open(self._operator, self._record)
            await self._walk(valley.WALK_M_S * step_s / self._incident.grid.square_m)
            await asyncio.sleep(now + _STEP_S - time.monotonic())
            await self._refresh()
            missing_teams = self._walked.keys() - self.teams.keys()
            missing_vehicles = self.vehicles.keys() - self.fleet.keys()
            if missing_teams or missing_vehicles:
                raise OffScript
            waited_s = time.monotonic() - began_at
            # In a thread, since a check of cover on terrain would block the event loop.
            if waited_s >= at_least_s and (found := await asyncio.to_thread(outcome)):
                return found
            if waited_s > _PATIENCE_S:
                raise OffScript

    def square_of(self, team: str) -> Square:
        row, col = self._spot(team, self._walked[team])
        return math.floor(row), math.floor(col)

    def relay_of(self, team: str) -> str | None:
        """A working vehicle whose order lists all of the team's squares."""
        squares = set(self.teams[team].squares)
        for name, view in self.fleet.items():
            if view.available and view.order and squares <= set(view.order.squares):
                return name
        return None

    def sent_to_cover(self, square: Square) -> str | None:
        """A working vehicle that will cover the square from its waypoint."""
        for name, view in self.fleet.items():
            order = view.order if view.available else None
            if order and order.action == "goto" and self._would_cover(name, order.place, square):
                return name
        return None

    def _would_cover(self, name: str, place: Located, square: Square) -> bool:
        """By its own radio. Its link to command may run through other vehicles."""
        places = self._incident.grid.places_of([place])
        ground, fleet = replace(self._features, gateways={}), [self.vehicles[name]]
        (is_covered,) = truly_covered(np.array([square]), places, ground, self._incident, fleet)
        return bool(is_covered)

    def _all_stand_by(self) -> bool:
        return all(view.order and not view.order.lat for view in self.fleet.values())

    def _is_at_its_start(self, name: str) -> bool:
        view = self.fleet[name]
        (place,) = self._incident.grid.places_of([view])
        return view.available and math.dist(place, valley.VEHICLES[name]) < 0.1

    async def _walk(self, way: float) -> None:
        for team in self._walked:
            left = self.square_of(team)
            self._walked[team] += way
            await self._send_position(team)
            if self.square_of(team) != left:
                self._cleared.append(left)
                report = {"row": left[0], "col": left[1], "state": "cleared", "ci": 0}
                await self._operator.report(self._incident.id, team, [report])

    async def _send_position(self, team: str) -> None:
        place = self._degrees(self._spot(team, self._walked[team]))
        await self._call("POST", f"teams/{team}/position", place | {"device": "gps"})

    async def _refresh(self) -> None:
        teams, fleet = [(await self._call("GET", kind))["items"] for kind in ("teams", "vehicles")]
        self.teams = {team["id"]: TeamView.model_validate(team) for team in teams}
        self.fleet = {
            v["id"]: VehicleView.model_validate(v) for v in fleet if v["id"] in self.vehicles
        }

    async def _call(self, method: str, path: str, body: object = None) -> dict[str, Any]:
        return await self._operator.call(method, f"incidents/{self._incident.id}/{path}", body)

    def _spot(self, team: str, walked: float) -> Spot:
        point = self._ways[team].interpolate(walked)
        return point.x, point.y

    def _degrees(self, spot: Spot) -> dict[str, Any]:
        lat, lon = self._incident.grid.to_degrees(spot)
        return {"lat": float(lat), "lon": float(lon)}
