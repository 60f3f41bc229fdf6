"""Runs every role in one process, until a signal comes or one of them dies."""

import asyncio
import json
import logging
import os
import signal
import socket
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

import click

from dawn_service.api.context import Context
from dawn_service.api.server import serve
from dawn_service.dispatcher import Dispatcher
from dawn_service.embedded.server import EmbeddedServer
from dawn_service.errors import DawnError
from dawn_service.ingest.reports import ReportIngest
from dawn_service.ingest.statuses import StatusIngest
from dawn_service.mqtt.address import BrokerAddress
from dawn_service.planner import Planner
from dawn_service.sim.exercises import Exercises
from dawn_service.sim.login import Login
from dawn_service.store.database import Database
from dawn_service.store.signals import Signals
from dawn_service.workers.pool import Pool

logger = logging.getLogger(__name__)

# Two, so that one slow or hung solve does not hold up every incident.
_SOLVER_PROCESSES = 2
_SAY_WAITING_AFTER_S = 5
_WATCH_S = 0.5


@dataclass(frozen=True)
class Setup:
    listener: socket.socket
    database_url: str = field(repr=False)
    mqtt_url: str = field(repr=False)
    embedded_mqtt_port: int | None
    token: str = field(repr=False)
    data_dir: Path
    servers: Sequence[EmbeddedServer]
    demo: bool
    as_json: bool

    @property
    def url(self) -> str:
        host, port = self.listener.getsockname()[:2]
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def run(setup: Setup) -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("dawn_service").setLevel(logging.INFO)
    asyncio.run(_run(setup))


async def _run(setup: Setup) -> None:
    stopping = asyncio.Event()
    async with Database(setup.database_url) as database:
        signals = Signals(database)
        roles: dict[str, ReportIngest | StatusIngest | Planner | Dispatcher] = {
            "reports": ReportIngest(database, setup.mqtt_url),
            "statuses": StatusIngest(database, setup.mqtt_url),
            "planner": Planner(database, signals, _SOLVER_PROCESSES),
            "dispatcher": Dispatcher(database, signals, setup.mqtt_url),
        }
        await database.migrate()

        async def troubles() -> dict[str, str | None]:
            return {"database": await database.trouble()} | {n: r.trouble for n, r in roles.items()}

        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, stopping.set)
        context = Context(
            database,
            signals,
            Pool(1, background=True),
            setup.token,
            setup.embedded_mqtt_port,
            troubles,
            stopping,
            Exercises(Login(setup.url, setup.token, setup.data_dir), setup.mqtt_url),
            os.environ.get("DAWN_TILE_URL") or None,
        )
        async with asyncio.TaskGroup() as group:
            work = [signals.run(), _revive(setup.servers), _welcome(setup, troubles)]
            tasks = [group.create_task(job) for job in (*work, *(r.run() for r in roles.values()))]
            await serve(context, setup.listener)
            for task in tasks:
                task.cancel()


async def _revive(servers: Sequence[EmbeddedServer]) -> None:
    while True:
        await asyncio.sleep(_WATCH_S)
        for server in servers:
            if reason := server.exit_reason():
                logger.error("%s; starting it again", reason)
                try:
                    await asyncio.to_thread(server.start)
                except DawnError as error:
                    logger.error("%s", error)
                    await asyncio.sleep(10 * _WATCH_S)


async def _welcome(setup: Setup, troubles: Callable[[], Awaitable[dict[str, str | None]]]) -> None:
    say_at = asyncio.get_running_loop().time() + _SAY_WAITING_AFTER_S
    said: set[str | None] = set()
    while found := set((await troubles()).values()) - {None}:
        if asyncio.get_running_loop().time() > say_at:
            for trouble in found - said:
                logger.info("not ready yet: %s", trouble)
            said |= found
        await asyncio.sleep(0.05)
    _announce(setup)
    if setup.demo:
        from dawn_service.sim.demo import run_demo

        try:
            await run_demo(setup.url, setup.token, setup.mqtt_url)
        except DawnError as error:
            logger.error("the demo stopped: %s", error)


def _announce(setup: Setup) -> None:
    # A token from the environment is one that its owner has, and that a log should not.
    token = None if os.environ.get("DAWN_ADMIN_TOKEN") and not setup.demo else setup.token
    broker = str(BrokerAddress.parse(setup.mqtt_url))
    if setup.as_json:
        facts = {
            "url": setup.url,
            "broker": broker,
            "token": token,
            "data_dir": str(setup.data_dir),
        }
        click.echo(json.dumps(facts))
        return
    login = " (user admin; the token is the password)" if setup.embedded_mqtt_port else ""
    click.echo(
        "DAWN is ready. Ctrl-C stops it.\n"
        f"  Console  {setup.url}/{f'#token={quote(token)}' if token else ''}\n"
        f"  Address  {setup.url}\n"
        f"  Broker   {broker}{login}\n"
        f"  Token    {token or 'as in DAWN_ADMIN_TOKEN'}\n"
        f"  Data     {setup.data_dir}"
    )
