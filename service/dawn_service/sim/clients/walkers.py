"""Teams that walk recorded tracks in a replay, on the roster and sending their positions."""

import asyncio
import time
from collections import deque
from collections.abc import Container, Hashable
from datetime import UTC, datetime

import numpy as np
from pydantic_core import to_json

from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.names import new_id
from dawn_service.domain.teams.roster_lists import MAX_NAME
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Outgoing
from dawn_service.sim.clients.faults import Faults
from dawn_service.sim.clients.operator import Operator
from dawn_service.sim.clients.radio import Radio
from dawn_service.sim.scenarios.tracks import Line, Tracks
from dawn_service.sim.world.whereabouts import Whereabouts


def whereabouts(tracks: Tracks, elapsed_s: float) -> Whereabouts:
    return Whereabouts.on_tracks(tracks, np.array([tracks.start_s + elapsed_s]))[0]


class Walkers:
    """A team joins the roster at its first line, and a head count of 0 checks it out."""

    def __init__(
        self, tracks: Tracks, incident: Incident, operator: Operator, radio: Radio, faults: Faults
    ) -> None:
        self.tracks = tracks
        self.sent = 0
        self.cut_off: Container[Hashable] = ()  # the teams whose positions do not get through
        self._incident = incident
        self._operator = operator
        self._radio = radio
        self._faults = faults
        self._noise = faults.random("teams' gps")
        self._lines = deque(tracks.lines)
        self.ids: dict[str, str] = {}
        taken: set[str] = set()
        for track in tracks.teams:
            self.ids[track.team] = new_id(track.team, taken)
            taken.add(self.ids[track.team])
        self._clock_errors = {team: faults.clock_error(f"team {team}") for team in self.ids}
        self._head_counts: dict[str, int] = {}
        self._newest: dict[str, Outgoing] = {}

    async def walk(self, elapsed_s: float, wall_time: float, speed: float) -> Whereabouts:
        """Sends the lines up to `elapsed_s`, each when it is due, and says who is where then.

        `wall_time` is the `time.monotonic()` at which `elapsed_s` is reached.
        """
        until_s = self.tracks.start_s + elapsed_s
        while self._lines and self._lines[0].time_s <= until_s:
            line = self._lines.popleft()
            due_at = wall_time - (until_s - line.time_s) / speed
            await asyncio.sleep(due_at - time.monotonic())
            await self._send(line)
        return whereabouts(self.tracks, elapsed_s)

    async def finish(self) -> None:
        """Positions have no receipts, so the last of each team is sent again, free of faults."""
        while self._lines:
            await self._send(self._lines.popleft())
        await self._radio.link.send(*self._newest.values())

    async def _send(self, line: Line) -> None:
        incident, team = self._incident, self.ids[line.team]
        if line.responders != self._head_counts.get(team, 0):
            self._head_counts[team] = line.responders
            path = f"incidents/{incident.id}/teams/{team}"
            if line.responders:
                entry = {"name": line.team[:MAX_NAME], "responders": line.responders}
                await self._operator.call("PUT", path, entry)
            else:
                self._newest.pop(team, None)
                await self._operator.call("DELETE", path)
        if line.responders and line.team not in self.cut_off:
            lat, lon = map(float, incident.grid.to_degrees(self._measured(line)))
            at = datetime.now(UTC) + self._clock_errors[line.team]
            payload = to_json({"at": at, "lat": lat, "lon": lon})
            self._newest[team] = Outgoing(topics.position(incident.id, team), payload)
            self._radio.outbound.put(self._newest[team])
            self.sent += 1

    def _measured(self, line: Line) -> tuple[float, float]:
        spread = self._faults.levels["gps"] / self._incident.grid.square_m
        self._faults.counts["gps"] += spread > 0
        return self._noise.gauss(line.row, spread), self._noise.gauss(line.col, spread)
