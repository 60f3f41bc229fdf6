"""What `dawn up` does beside the roles: restarts servers, prints addresses, plays the demo."""

import asyncio
import json
import logging
import os
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

import click

from dawn_service.api import trust
from dawn_service.api.health import HealthErrors
from dawn_service.embedded.server import EmbeddedServer
from dawn_service.errors import DawnError
from dawn_service.mqtt.address import BrokerAddress
from dawn_service.runtime.process import Setup
from dawn_service.runtime.renewal import keep_current
from dawn_service.tls import authority

logger = logging.getLogger(__name__)

_SAY_WAITING_AFTER_S = 5
_WATCH_S = 0.5


async def host_everything(
    setup: Setup,
    servers: Sequence[EmbeddedServer],
    data_dir: Path,
    health_errors: HealthErrors,
    *,
    demo: bool,
    as_json: bool,
) -> None:
    async with asyncio.TaskGroup() as group:
        group.create_task(_revive(servers))
        group.create_task(keep_current(setup.lan, setup.tak, setup.embedded_broker))
        await _until_ready(health_errors)
        _announce(setup, data_dir, demo=demo, as_json=as_json)
        if demo:
            from dawn_service.sim.demo import run_demo

            try:
                await run_demo(setup.login, setup.mqtt_url)
            except DawnError as error:
                logger.error("the demo stopped: %s", error)


async def _revive(servers: Sequence[EmbeddedServer]) -> None:
    while True:
        await asyncio.sleep(_WATCH_S)
        for server in servers:
            if reason := server.restart_reason():
                logger.error("%s; starting it again", reason)
                try:
                    await asyncio.to_thread(server.start)
                except DawnError as error:
                    logger.error("%s", error)
                    await asyncio.sleep(4 * _WATCH_S)


async def _until_ready(health_errors: HealthErrors) -> None:
    say_at = asyncio.get_running_loop().time() + _SAY_WAITING_AFTER_S
    said: set[str | None] = set()
    while found := set((await health_errors()).values()) - {None}:
        if asyncio.get_running_loop().time() > say_at:
            for health_error in found - said:
                logger.info("not ready yet: %s", health_error)
            said |= found
        await asyncio.sleep(0.1)


def _announce(setup: Setup, data_dir: Path, *, demo: bool, as_json: bool) -> None:
    # A token from the environment is not printed: its owner has it, and logs must not.
    token = None if os.environ.get("DAWN_ADMIN_TOKEN") and not demo else setup.token
    broker = ", ".join(map(str, BrokerAddress.parse(setup.mqtt_url)))
    for_devices = _for_devices(setup)
    if as_json:
        facts = {
            "url": setup.url,
            "broker": broker,
            "token": token,
            "data_dir": str(data_dir),
        }
        click.echo(json.dumps(facts | for_devices))
        return
    tls = "TLS; " if setup.certificate else ""
    login = f" ({tls}user admin; the token is the password)" if setup.embedded_broker else ""
    click.echo(
        "DAWN is ready. Ctrl-C stops it.\n"
        f"  Console  {setup.url}/{f'#token={quote(token)}' if token else ''}\n"
        f"  Address  {setup.url}\n"
        f"  Broker   {broker}{login}\n"
        f"  Token    {token or 'as in DAWN_ADMIN_TOKEN'}\n"
        f"  Data     {data_dir}"
    )
    if setup.lan:
        others = ", ".join(setup.lan.addresses[1:])
        click.echo(
            f"  Phones   {for_devices['device_url']}{others and f' (also at {others})'}\n"
            f"  Trust    {for_devices['trust_url']}, once on each phone. The SHA-256 to expect:\n"
            f"           {for_devices['fingerprint']}"
        )
    if setup.tak:
        click.echo(f"  TAK      port {setup.tak.port}")
    if setup.mesh_port:
        click.echo(f"  Mesh     port {setup.mesh_port}, without TLS, for Meshtastic gateways only")


def _for_devices(setup: Setup) -> dict[str, object]:
    facts: dict[str, object] = {"tak_port": setup.tak.port} if setup.tak else {}
    if setup.lan and setup.listener:
        url = f"https://{authority(setup.lan.addresses[0], setup.listener.getsockname()[1])}"
        facts |= {
            "device_url": url,
            "trust_url": url + trust.PATH,
            "fingerprint": setup.lan.authority.fingerprint,
            "ca_file": str(setup.lan.authority.file),
        }
    return facts
