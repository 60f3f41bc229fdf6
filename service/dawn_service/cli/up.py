"""`dawn up`: the whole service."""

import os
import socket
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import click

from dawn_service.cli import exposure, options
from dawn_service.errors import DawnError
from dawn_service.tls import Certificate


@click.command("up")
@options.http_port
@click.option(
    "--mqtt-port",
    type=options.PORT,
    default=options.DEFAULT_MQTT_PORT,
    show_default=True,
    help="The port of the embedded MQTT broker.",
)
@click.option("--lan", is_flag=True, help="Serve the local network, with certificates of its own.")
@click.option(
    "--tak-port",
    type=options.PORT,
    help=f"The port for ATAK, iTAK and WinTAK. With --lan, {options.DEFAULT_TAK_PORT} if that"
    " is free.",
)
@click.option(
    "--mesh-port",
    type=options.PORT,
    help="A port without TLS that admits only Meshtastic gateways, such as those on Ethernet.",
)
@exposure.options
@options.data_dir
@click.option("--demo", is_flag=True, help="Play a short exercise that shows what DAWN does.")
@options.as_json
def command(
    port: int,
    mqtt_port: int,
    lan: bool,
    tak_port: int | None,
    mesh_port: int | None,
    host: str,
    certificate: Certificate | None,
    data_dir: Path,
    demo: bool,
    as_json: bool,
) -> None:
    """Run the whole service, until Ctrl-C.

    PostgreSQL and the MQTT broker are embedded, unless DAWN_DATABASE_URL or DAWN_MQTT_URL
    names one. The token is DAWN_ADMIN_TOKEN, or one kept in the data directory.

    \b
    Other variables:
      DAWN_LOG_FORMAT    text or json; by default, text on a terminal
      DAWN_THIN_AFTER_H  Hourly, thin history older than this many hours,
                         as `dawn incidents thin` does; by default, never
      DAWN_TILE_URL      Background tiles for the map, with {z}, {x} and {y}
    """
    from dawn_service.embedded.broker import EmbeddedBroker
    from dawn_service.embedded.data_dir import DataDir
    from dawn_service.embedded.lan import Lan
    from dawn_service.embedded.ports import listen
    from dawn_service.embedded.postgres import EmbeddedPostgres
    from dawn_service.embedded.server import EmbeddedServer
    from dawn_service.embedded.tak_keys import TakPort

    with ExitStack() as stack:
        home = stack.enter_context(DataDir(data_dir))
        listener = stack.enter_context(listen(host, port, "HTTP", "--port"))
        address = listener.getsockname()[0]
        network = Lan(home.path, address) if lan else None
        certificate = network.certificate if network else certificate
        tak = None
        tak_by_default = lan and mqtt_port != options.DEFAULT_TAK_PORT
        if tak_listener := _listen_for_tak(address, tak_port, tak_by_default):
            tak = TakPort(home.path, stack.enter_context(tak_listener))
        mesh_listener = None
        if mesh_port:
            if os.environ.get("DAWN_MQTT_URL"):
                raise DawnError("--mesh-port leads to the embedded broker; unset DAWN_MQTT_URL")
            mesh_listener = stack.enter_context(listen(address, mesh_port, "mesh", "--mesh-port"))
        token = os.environ.get("DAWN_ADMIN_TOKEN") or home.admin_token()
        servers: list[EmbeddedServer] = []
        broker = None
        if not (mqtt_url := os.environ.get("DAWN_MQTT_URL")):
            broker = EmbeddedBroker(home.path, mqtt_port, token, address, certificate)
            servers.append(stack.enter_context(broker))
            mqtt_url = broker.url
        if not (database_url := os.environ.get("DAWN_DATABASE_URL")):
            postgres = stack.enter_context(EmbeddedPostgres(home.path))
            servers.append(postgres)
            database_url = postgres.url

        from dawn_service.runtime.hosting import host_everything
        from dawn_service.runtime.process import ALL_ROLES, Setup, run

        setup = Setup(
            roles=ALL_ROLES,
            listener=listener,
            database_url=database_url,
            mqtt_url=mqtt_url,
            token=token,
            workers=options.DEFAULT_WORKERS,
            certificate=certificate,
            lan=network,
            tak=tak,
            mesh_listener=mesh_listener,
            embedded_broker=broker,
            data_dir=home.path if servers else None,
        )
        run(setup, partial(host_everything, setup, servers, home.path, demo=demo, as_json=as_json))


def _listen_for_tak(host: str, port: int | None, by_default: bool) -> socket.socket | None:
    from dawn_service.embedded.ports import listen

    if not (port or by_default):
        return None
    try:
        return listen(host, port or options.DEFAULT_TAK_PORT, "TAK", "--tak-port")
    except DawnError as error:
        if port:
            raise
        click.echo(f"TAK is off: {error}", err=True)
        return None
