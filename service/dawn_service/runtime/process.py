"""Runs some roles in one process, until a signal comes or one of them dies."""

import asyncio
import os
import signal
import socket
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import uvloop

from dawn_service.api import health
from dawn_service.api.accounts import BrokerAccounts
from dawn_service.api.app import create_app
from dawn_service.api.context import Context
from dawn_service.api.routes import forecast
from dawn_service.api.server import serve
from dawn_service.client.login import Login
from dawn_service.device_links.meshtastic.plain_port import PlainPort
from dawn_service.device_links.tak.server import TakServer
from dawn_service.embedded.broker import EmbeddedBroker
from dawn_service.embedded.lan import Lan
from dawn_service.embedded.tak_keys import TakPort
from dawn_service.mqtt.address import BrokerAddress
from dawn_service.runtime import logs
from dawn_service.runtime.replica import Replica
from dawn_service.runtime.stopping import stop
from dawn_service.sim.exercises import Exercises
from dawn_service.store.db.database import Database
from dawn_service.tls import WILDCARDS, Certificate, Trust, authority, is_loopback
from dawn_service.workers import kernels
from dawn_service.workers.garbage import collect_seldom
from dawn_service.workers.pool import Pool

ALL_ROLES = ("api", "ingest", "planner", "dispatcher")

Beside = Callable[[health.HealthErrors], Coroutine[Any, Any, None]]


@dataclass(frozen=True)
class Setup:
    """The roles that a process runs, and the servers that they use."""

    roles: tuple[str, ...]
    listener: socket.socket | None
    database_url: str = field(repr=False)
    mqtt_url: str = field(repr=False)
    token: str = field(repr=False)
    workers: int
    certificate: Certificate | None = None
    lan: Lan | None = None
    tak: TakPort | None = None
    mesh_listener: socket.socket | None = None
    embedded_broker: EmbeddedBroker | None = None
    data_dir: Path | None = None

    @property
    def url(self) -> str:
        """For this machine, which under `--lan` needs no certificate to reach itself."""
        assert self.listener
        host, port, *_ = self.listener.getsockname()
        is_plain = not self.certificate or (self.lan and is_loopback(WILDCARDS.get(host, host)))
        return f"{'http' if is_plain else 'https'}://{authority(host, port)}"

    @property
    def mesh_port(self) -> int | None:
        return self.mesh_listener.getsockname()[1] if self.mesh_listener else None

    @property
    def login(self) -> Login:
        """How the demo and exercises reach this service."""
        trusted = self.certificate.trust if self.certificate else Trust()
        return Login(self.url, self.token, trust=trusted)


def run(setup: Setup, beside: Beside | None = None) -> None:
    logs.set_up()
    if setup.mqtt_url:
        BrokerAddress.parse(setup.mqtt_url)  # now, or a standby would fail only on takeover
    uvloop.run(_run(setup, beside))


async def _run(setup: Setup, beside: Beside | None) -> None:
    stopping = asyncio.Event()
    async with Database(setup.database_url) as database:
        await database.migrate()
        replica = Replica(setup.roles, database, setup.mqtt_url, setup.workers, setup.data_dir)
        work: list[Callable[[], Coroutine[Any, Any, None]]] = [replica.run]
        if beside:
            work.append(partial(beside, replica.health_errors))
        app = health.create_app(replica.health_errors)
        if "api" in setup.roles:
            broker = setup.embedded_broker
            context = Context(
                database,
                replica.notifications,
                Pool("background"),
                setup.token,
                broker.port if broker else None,
                replica.health_errors,
                stopping,
                Exercises(setup.login, setup.mqtt_url),
                os.environ.get("DAWN_TILE_URL") or None,
                BrokerAccounts(database, broker) if broker else None,
                lan=setup.lan,
                tak=setup.tak,
                mesh_port=setup.mesh_port,
            )
            app = create_app(context)
            work += [
                context.background.run,
                partial(forecast.prepare, database, context.background),
            ]
            if context.broker_accounts:
                work.append(context.broker_accounts.run)
        if {"api", "planner"} & set(setup.roles):
            work.append(kernels.compile_missing)
        if tak := setup.tak:
            work.append(TakServer(database, replica.notifications, tak.listener, tak.tls).run)
        if setup.mesh_listener:
            work.append(PlainPort(setup.mesh_listener, setup.mqtt_url).run)
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, stopping.set)
        collect_seldom()
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(job()) for job in work]
            if setup.listener:
                await serve(app, setup.listener, setup.certificate, stopping, lan=bool(setup.lan))
            await stopping.wait()
            await stop(tasks)
