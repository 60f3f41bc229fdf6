"""Turns the name that a user gives into a scenario or a script."""

import asyncio
import os
from pathlib import Path

from dawn_service.client.login import Login
from dawn_service.errors import DawnError
from dawn_service.importers import text
from dawn_service.sim.loading.report_log import read_log
from dawn_service.sim.loading.stored_incident import read_scenario
from dawn_service.sim.replay.script import Script
from dawn_service.sim.scenarios.bundled import BUNDLED
from dawn_service.sim.scenarios.cast import Cast
from dawn_service.sim.scenarios.scenario import Scenario
from dawn_service.sim.scenarios.scenario_file import parse_scenario
from dawn_service.sim.scenarios.tracks import read_tracks

_STORED, _LOG = "incident:", "log:"


def load_script(name: str, cast: Cast, login: Login, tracks: Path | None = None) -> Script:
    """A scenario as `load_scenario` names it, or a service's `log:ID`."""
    if name.startswith(_LOG):
        if tracks:
            raise DawnError(f"tracks take the place of a log's teams; use {_STORED}ID with them")
        return asyncio.run(read_log(login, name.removeprefix(_LOG)))
    scenario = cast.apply(load_scenario(name, login))
    if tracks:
        return Script.of_tracks(scenario, read_tracks(tracks, scenario.incident("tracks").grid))
    return Script.of(scenario)


def load_scenario(name: str, login: Login) -> Scenario:
    """A bundled scenario, a file, standard input for `-`, or a service's `incident:ID`."""
    if name.startswith(_STORED):
        return asyncio.run(read_scenario(login, name.removeprefix(_STORED)))
    if name in BUNDLED:
        return BUNDLED[name]
    if name != "-" and not os.path.lexists(name):
        raise DawnError(f"{name} is neither a file nor one of {', '.join(BUNDLED)}, {_STORED}ID")
    return text.read(name, parse_scenario).with_files_in(Path(name).absolute().parent)
