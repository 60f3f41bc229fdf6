"""`dawn up`: the whole service."""

import os
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import click

from dawn_service.cli import exposure, options
from dawn_service.tls import Certificate


@click.command("up")
@options.http_port
@click.option(
    "--mqtt-port",
    type=options.PORT,
    default=options.DEFAULT_MQTT_PORT,
    show_default=True,
    help="For the embedded broker.",
)
@exposure.options
@options.data_dir
@click.option("--demo", is_flag=True, help="Replay a simulated disaster.")
@options.as_json
def command(
    port: int,
    mqtt_port: int,
    host: str,
    certificate: Certificate | None,
    data_dir: Path,
    demo: bool,
    as_json: bool,
) -> None:
    """Run the whole service.

    PostgreSQL and the MQTT broker are embedded, unless DAWN_DATABASE_URL or DAWN_MQTT_URL
    names one. The token is DAWN_ADMIN_TOKEN, or one kept in the data directory.
    """
    from dawn_service.embedded.broker import EmbeddedBroker
    from dawn_service.embedded.data_dir import DataDir
    from dawn_service.embedded.ports import listen
    from dawn_service.embedded.postgres import EmbeddedPostgres
    from dawn_service.embedded.server import EmbeddedServer

    with ExitStack() as stack:
        home = stack.enter_context(DataDir(data_dir))
        listener = stack.enter_context(listen(host, port, "HTTP", "--port"))
        token = os.environ.get("DAWN_ADMIN_TOKEN") or home.admin_token()
        servers: list[EmbeddedServer] = []
        broker = None
        if not (mqtt_url := os.environ.get("DAWN_MQTT_URL")):
            address = listener.getsockname()[0]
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
            embedded_broker=broker,
            data_dir=home.path if servers else None,
        )
        run(setup, partial(host_everything, setup, servers, home.path, demo=demo, as_json=as_json))
