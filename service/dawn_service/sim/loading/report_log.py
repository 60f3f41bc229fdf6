"""A stored incident's report log, as a script to play again."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from uuid import uuid4

import numpy as np
from pydantic import TypeAdapter

from dawn_service.client.login import Login
from dawn_service.domain.forecasting.mobility import Tick
from dawn_service.domain.incidents.incident import LaidGrid
from dawn_service.domain.places.grid import Square
from dawn_service.domain.teams.reports import LoggedReport
from dawn_service.domain.teams.squares import SquareStatus
from dawn_service.errors import DawnError
from dawn_service.sim.clients.operator import Operator
from dawn_service.sim.loading.stored_incident import read_incident, scenario_like
from dawn_service.sim.replay.script import Script, Step
from dawn_service.sim.scenarios.scenario import MAX_SIMULATED_VEHICLES

MAX_REPORTS = 1_000_000

_INSTANT = timedelta(microseconds=1)
_ONE_MESSAGE = timedelta(milliseconds=1)  # an array's reports are received closer together
_OLDEST = timedelta(days=-365)  # so that a slow replay cannot stretch a time off the calendar
_REPLAYED_FIELDS = ("id", "row", "col", "state", "ci", "responders")

Message = list[LoggedReport]


async def read_log(login: Login, incident_id: str) -> Script:
    async with Operator(login) as operator:
        incident, fleet = await read_incident(operator, incident_id)
        count = incident["report_count"]
        if not 1 <= count <= MAX_REPORTS:
            raise DawnError(
                f"the incident {incident_id} has {count:,} reports; "
                f"a replay takes 1 to {MAX_REPORTS:,}"
            )
        log = TypeAdapter(list[LoggedReport]).validate_python(
            await operator.reports(incident_id, count)
        )
    grid = LaidGrid.model_validate(incident["grid"]).lay()
    log = [  # a scenario counts from 0
        replace(report, row=report.row - grid.first_row, col=report.col - grid.first_col)
        for report in log
        if grid.holds(report.row, report.col) and not report.undone_at
    ]
    if not log:
        raise DawnError(
            f"the incident {incident_id} has only reports that are undone or off its grid"
        )
    messages = _messages(list(_with_distinct_ids(log)))
    # Where the vehicles began is not kept, so they begin where the work did.
    first_work = (_first_busy(messages) or log)[:MAX_SIMULATED_VEHICLES]
    starts = [{"row": report.row, "col": report.col, "responders": 1} for report in first_work]
    scenario = scenario_like(incident, fleet, ci=0, starts=starts, places=[])
    steps = partial(_steps, messages, scenario.tick_s)
    return Script(scenario, steps, len(messages), incident["policy"], is_log=True)


def _with_distinct_ids(log: list[LoggedReport]) -> Iterator[LoggedReport]:
    """Gives a new id to a report that, named by row and col, would repeat an earlier one."""
    seen = set()
    for report in log:
        content = report.team, *(getattr(report, name) for name in _REPLAYED_FIELDS)
        yield replace(report, id=uuid4().hex) if content in seen else report
        seen.add(content)


def _first_busy(messages: list[Message]) -> list[LoggedReport]:
    """The reports of busy squares, in the first message that has any."""
    for message in messages:
        if busy := [report for report in message if report.state == "busy"]:
            return busy
    return []


def _messages(log: list[LoggedReport]) -> list[Message]:
    """Groups the reports that one team sent together."""
    messages = [[log[0]]]
    for report in log[1:]:
        last = messages[-1][-1]
        if report.team == last.team and report.received_at - last.received_at < _ONE_MESSAGE:
            messages[-1].append(report)
        else:
            messages.append([report])
    return messages


def _steps(messages: list[Message], tick_s: float, start: datetime, speed: float) -> Iterator[Step]:
    sent_at = [message[-1].received_at for message in messages]
    # The last change gets a tick, for the vehicles to answer it.
    sent_at.append(sent_at[-1] + timedelta(seconds=tick_s))
    times = {report.at for message in messages for report in message}
    offsets = _offsets(times, sent_at[0], speed)
    squares: dict[Square, SquareStatus] = {}
    busy: dict[Square, SquareStatus] = {}
    for index, message in enumerate(messages):
        reports = []
        for report in message:
            square = report.row, report.col
            status = squares.get(square, SquareStatus(*square)).after(report)
            squares[square] = status
            if status.state == "busy":
                busy[square] = status
            else:
                busy.pop(square, None)
            fields = {name: getattr(report, name) for name in _REPLAYED_FIELDS}
            reports.append(fields | {"at": start + offsets[report.at]})
        lasts_s = (sent_at[index + 1] - sent_at[index]).total_seconds()
        yield Step(message[0].team, reports, _tick(busy), lasts_s)


def _offsets(times: set[datetime], origin: datetime, speed: float) -> dict[datetime, timedelta]:
    """Scales each time to the replay's speed. Times stay distinct, so the same reports win."""
    offsets = {}
    later = timedelta.max
    for time in sorted(times, reverse=True):
        scaled = max((time - origin) / speed, _OLDEST)
        offsets[time] = min(scaled, later - _INSTANT)
        later = offsets[time]
    return offsets


def _tick(busy: dict[Square, SquareStatus]) -> Tick:
    """A busy square with no head count has one responder."""
    squares = sorted(busy)
    return Tick(
        np.array(squares, dtype=np.int64).reshape(-1, 2),
        np.array([busy[square].responders or 1 for square in squares], dtype=np.int64),
        np.array([busy[square].ci or 0 for square in squares], dtype=float),
    )
