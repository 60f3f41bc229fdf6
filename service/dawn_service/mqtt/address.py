"""Where a broker is, and how to log in to it."""

from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from dawn_service.errors import DawnError
from dawn_service.tls import Trust

_DEFAULT_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class BrokerAddress:
    """A parsed broker URL."""

    host: str
    port: int
    trust: Trust | None  # None without TLS
    user: str | None
    password: str | None = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> list["BrokerAddress"]:
        """The URL may list several hosts of one cluster, with commas between them."""
        url, _, option = url.partition("?")
        start, at, hosts = url.rpartition("@" if "@" in url else "://")
        return [cls._one(start + at + host, option) for host in hosts.split(",")]

    @classmethod
    def _one(cls, url: str, option: str) -> "BrokerAddress":
        try:
            parts = urlsplit(url)
            port = parts.port or _DEFAULT_PORTS[parts.scheme]
            host = parts.hostname
        except (KeyError, ValueError):
            host = None
        if not host:
            # The URL is not repeated: it may hold a password.
            raise DawnError("the broker's URL must look like mqtt[s]://user:password@host:port")
        user, password = (text and unquote(text) for text in (parts.username, parts.password))
        return cls(host, port, _trust(parts.scheme, option), user, password)

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


def _trust(scheme: str, option: str) -> Trust | None:
    """Which certificates to accept, by the URL's scheme and what follows its `?`."""
    uses_tls = scheme == "mqtts"
    if not option:
        return Trust() if uses_tls else None
    name, _, path = option.partition("=")
    if not (uses_tls and name in ("cafile", "pin") and path):
        raise DawnError("only mqtts:// takes an option: either ?cafile=PATH or ?pin=PATH")
    trust = Trust(Path(unquote(path)), pinned=name == "pin")
    _ = trust.context  # a bad file is refused now, not at each attempt to connect
    return trust
