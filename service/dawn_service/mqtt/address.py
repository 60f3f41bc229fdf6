"""Where a broker is, and how to log in to it."""

from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from dawn_service.errors import DawnError

_DEFAULT_PORTS = {"mqtt": 1883, "mqtts": 8883}


@dataclass(frozen=True)
class BrokerAddress:
    host: str
    port: int
    tls: bool
    user: str | None
    password: str | None = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> list["BrokerAddress"]:
        """The URL may list several hosts of one cluster, with commas between them."""
        start, at, hosts = url.rpartition("@" if "@" in url else "://")
        return [cls._one(start + at + host) for host in hosts.split(",")]

    @classmethod
    def _one(cls, url: str) -> "BrokerAddress":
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
        return cls(host, port, parts.scheme == "mqtts", user, password)

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"
