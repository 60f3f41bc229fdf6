"""Connects with asyncpg, and makes up for what it lacks of libpq's options."""

import asyncio
import logging
import os
import socket
from functools import partial
from pathlib import Path
from typing import Any

import asyncpg

from dawn_service.errors import DawnError
from dawn_service.store.db.database_url import DatabaseUrl, as_url
from dawn_service.store.db.primary import first_to_accept

logger = logging.getLogger(__name__)

_CONNECT_TIMEOUT_S = 5
_STATEMENT_TIMEOUT_S = 60

_READ_BY_ASYNCPG = {
    *("host", "port", "dbname", "user", "password", "passfile", "service"),
    *("sslmode", "sslnegotiation", "sslcert", "sslkey", "sslpassword", "sslrootcert", "sslcrl"),
    *("ssl_min_protocol_version", "ssl_max_protocol_version"),
    *("target_session_attrs", "krbsrvname", "gsslib", "application_name", "options"),
}
_TLS_FILES = ("sslrootcert", "sslcert", "sslkey", "sslcrl")
# These alter only how the same text crosses the wire.
_WITHOUT_EFFECT = {"client_encoding", "sslcompression", "max_protocol_version"}
# The values that allow what asyncpg does anyway.
_ALREADY_MET = {
    "channel_binding": ("disable", "prefer"),
    "gssencmode": ("disable", "prefer"),
    "gssdelegation": ("0",),
    "load_balance_hosts": ("disable",),
    "min_protocol_version": ("3.0",),
    "replication": ("0", "false", "no", "off"),
    "sslcertmode": ("allow",),
    "sslsni": ("1",),
}
_VERIFY_INSTEAD = (
    "to be sure of the server by its certificate, "
    "put sslmode=verify-full&sslrootcert=system in its place"
)
# Each with its names on Linux and on macOS.
_TCP_OPTIONS = {
    "keepalives_idle": ("TCP_KEEPIDLE", "TCP_KEEPALIVE"),
    "keepalives_interval": ("TCP_KEEPINTVL",),
    "keepalives_count": ("TCP_KEEPCNT",),
    "tcp_user_timeout": ("TCP_USER_TIMEOUT",),
}
_LARGEST = {
    "keepalives_idle": 32_767,
    "keepalives_interval": 32_767,
    "keepalives_count": 127,
}


class _Connection(asyncpg.Connection):  # type: ignore[misc]
    """Fails a commit that the synchronous standby has not confirmed.

    If the wait for the standby is cancelled, PostgreSQL only warns, and then reports success.
    """

    # A public listener would hear the warning too late to fail the statement.
    def _process_log_message(self, fields: dict[str, str], last_query: str) -> None:
        super()._process_log_message(fields, last_query)
        # The routine that warned, since the text may be in any language.
        if fields.get("R") == "SyncRepWaitForLSN":
            logger.warning("a commit may not have reached the standby, so it counts as failed")
            self.terminate()


class Dialer:
    """An option that cannot be honoured is refused by name, before any connection is tried."""

    def __init__(self, url: DatabaseUrl) -> None:
        options = dict(url.options)
        self._timeout_s = _take_number(options, "connect_timeout", _CONNECT_TIMEOUT_S) or None
        self._socket_options = _take_socket_options(options)
        if name := options.pop("fallback_application_name", None):
            options.setdefault("application_name", name)
        # asyncpg checks a certificate against the very name that it dials.
        if "hostaddr" in options and options.get("sslmode") != "verify-full":
            options["host"] = options.pop("hostaddr")
        if "host" in options:
            options["host"] = ",".join(map(_bracketed, options["host"].split(",")))
        for name in sorted(options.keys() - _READ_BY_ASYNCPG - _WITHOUT_EFFECT):
            if options[name] not in _ALREADY_MET.get(name, ()):
                raise _refusal(name)
        for name in _TLS_FILES if url.needs_tls else ():
            if name in options and not os.access(options[name], os.R_OK):
                raise DawnError(f"the database option {name} names no readable file")
        options.setdefault("target_session_attrs", "primary")
        read = {name: options[name] for name in options.keys() & _READ_BY_ASYNCPG}
        self._dsns = [as_url(of_one_host) for of_one_host in _for_each_host(read)]
        self._settings = url.settings
        _forget_a_closed_home()

    async def dial(self, statement_limit_s: float | None = _STATEMENT_TIMEOUT_S) -> Any:
        connect = partial(self._connect, statement_limit_s)
        async with asyncio.timeout(self._timeout_s):
            primary, connection = await first_to_accept(self._dsns, connect)
        # First from now on, which also keeps away from an old primary that comes back.
        self._dsns = sorted(self._dsns, key=lambda dsn: dsn != primary)
        try:
            # asyncpg has no public way to its socket.
            link = connection._transport.get_extra_info("socket")
            if link is not None and link.family != socket.AF_UNIX:
                for option in self._socket_options:
                    link.setsockopt(*option)
        except OSError:
            connection.terminate()
            raise
        return connection

    async def _connect(self, statement_limit_s: float | None, dsn: str) -> Any:
        return await asyncpg.connect(
            dsn,
            connection_class=_Connection,
            server_settings=self._settings,
            timeout=None,
            command_timeout=statement_limit_s,
        )


def _for_each_host(options: dict[str, str]) -> list[dict[str, str]]:
    hosts = options.get("host", "").split(",")
    if len(hosts) == 1:
        return [options]
    ports = options.get("port", "").split(",")
    if len(ports) == 1:
        ports *= len(hosts)
    if len(ports) != len(hosts):
        raise DawnError("the database's URL must give one port, or one for each host")
    # asyncpg takes an empty value for one that is not given.
    return [options | {"host": host, "port": port} for host, port in zip(hosts, ports, strict=True)]


def _refusal(name: str) -> DawnError:
    allowed = " or ".join(_ALREADY_MET.get(name, ()))
    advice = f"it may only be {allowed}" if allowed else "leave it out"
    if name == "channel_binding":
        advice += f"; {_VERIFY_INSTEAD}"
    return DawnError(f"the database option {name} cannot be honoured by DAWN's driver: {advice}")


def _take_number(options: dict[str, str], name: str, default: int) -> int:
    """As in libpq, a negative number counts as 0."""
    largest = _LARGEST.get(name, 2**31 - 1)
    try:
        if (number := int(options.pop(name, default))) <= largest:
            return max(number, 0)
    except ValueError:
        pass
    raise DawnError(f"the database option {name} must be a whole number, up to {largest:,}")


def _take_socket_options(options: dict[str, str]) -> list[tuple[int, int, int]]:
    """As in libpq, 0 keeps the system's default, and what the system lacks has no effect."""
    keep_alive = int(_take_number(options, "keepalives", 1) > 0)
    taken = [(socket.SOL_SOCKET, socket.SO_KEEPALIVE, keep_alive)]
    for name, constants in _TCP_OPTIONS.items():
        if value := _take_number(options, name, 0):
            known = [getattr(socket, each) for each in constants if hasattr(socket, each)]
            taken += [(socket.IPPROTO_TCP, constant, value) for constant in known]
    return taken


def _bracketed(host: str) -> str:
    is_bare_ipv6 = host.count(":") > 1 and not host.startswith(("[", "/"))
    return f"[{host}]" if is_bare_ipv6 else host


def _forget_a_closed_home() -> None:
    """asyncpg looks for TLS files in the home, and fails if it may not enter. libpq goes on.

    systemd's ProtectHome does that to a home. A process has no use for one that it cannot enter,
    and asyncpg accepts /dev/null as the lack of one.
    """
    try:
        (Path.home() / ".postgresql").stat()
    except PermissionError:
        os.environ["HOME"] = os.devnull
    except (OSError, RuntimeError):
        pass
