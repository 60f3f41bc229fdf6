"""`dawn api`, `dawn ingest`, `dawn planner` and `dawn dispatcher`: one role, on shared servers."""

import os
from contextlib import ExitStack

import click

from dawn_service.cli import exposure, options
from dawn_service.errors import DawnError
from dawn_service.tls import Certificate

_NEEDS = {
    "api": ("DAWN_DATABASE_URL", "DAWN_ADMIN_TOKEN"),
    "ingest": ("DAWN_DATABASE_URL", "DAWN_MQTT_URL"),
    "planner": ("DAWN_DATABASE_URL",),
    "dispatcher": ("DAWN_DATABASE_URL", "DAWN_MQTT_URL"),
}

_probe_port = click.option(
    "--port", type=options.PORT, help="Serve /healthz, /readyz and /metrics here."
)


@click.command()
@options.http_port
@exposure.options
def api(port: int, host: str, certificate: Certificate | None) -> None:
    """Serve the REST API and the console.

    It needs DAWN_DATABASE_URL and DAWN_ADMIN_TOKEN, and for exercises DAWN_MQTT_URL.
    """
    _run("api", host, port, certificate=certificate)


@click.command()
@_probe_port
@options.host
def ingest(port: int | None, host: str) -> None:
    """Take reports, positions and statuses from the broker.

    It needs DAWN_DATABASE_URL and DAWN_MQTT_URL. Replicas share the incidents.
    """
    _run("ingest", host, port)


@click.command()
@_probe_port
@options.host
@click.option(
    "--workers",
    type=click.IntRange(1, 64),
    default=options.DEFAULT_WORKERS,
    show_default=True,
    help="Solver processes. More start while some are held by slow solves.",
)
def planner(port: int | None, host: str, workers: int) -> None:
    """Place relays and make orders.

    It needs DAWN_DATABASE_URL. Replicas share the incidents. With DAWN_THIN_AFTER_H, one of them
    also thins history older than that many hours.
    """
    _run("planner", host, port, workers)


@click.command()
@_probe_port
@options.host
def dispatcher(port: int | None, host: str) -> None:
    """Publish orders to the broker.

    It needs DAWN_DATABASE_URL and DAWN_MQTT_URL. Replicas share the incidents.
    """
    _run("dispatcher", host, port)


def _run(
    role: str, host: str, port: int | None, workers: int = 0, certificate: Certificate | None = None
) -> None:
    if missing := [name for name in _NEEDS[role] if not os.environ.get(name)]:
        raise DawnError(f"dawn {role} needs {' and '.join(missing)}; `dawn up` needs neither")

    from dawn_service.embedded.ports import listen
    from dawn_service.runtime.process import Setup, run

    with ExitStack() as stack:
        listener = stack.enter_context(listen(host, port, "HTTP", "--port")) if port else None
        run(
            Setup(
                roles=(role,),
                listener=listener,
                database_url=os.environ["DAWN_DATABASE_URL"],
                mqtt_url=os.environ.get("DAWN_MQTT_URL", ""),
                token=os.environ.get("DAWN_ADMIN_TOKEN", ""),
                workers=workers,
                certificate=certificate,
            )
        )
