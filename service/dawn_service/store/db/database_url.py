"""A PostgreSQL URL, read as libpq reads it."""

import os
import re
import ssl
from dataclasses import dataclass, field
from urllib.parse import quote, unquote, urlencode

from dawn_service.errors import DawnError

_URL = re.compile(
    r"postgres(?:ql)?://(?:(?P<user>[^:@/?]*)(?::(?P<password>[^@/?]*))?@)?"
    r"(?P<hosts>[^@/?]*)(?:/(?P<dbname>[^@?]*))?(?:\?(?P<query>.*))?"
)
_HOST = re.compile(r"(?:\[(?P<ipv6>[^]]+)\]|(?P<name>[^:\[]*))(?::(?P<port>[0-9]*))?")
# The URL is never repeated: it may hold a password.
_MALFORMED = (
    "the database's URL must look like postgresql://user:password@host/name?option=value, "
    "with any @, / or ? in the password percent-encoded"
)
_LIBPQ_OPTION = re.compile(
    r"host|hostaddr|port|dbname|user|password|passfile|service|options|replication"
    r"|(fallback_)?application_name|client_encoding|connect_timeout|tcp_user_timeout"
    r"|keepalives(_idle|_interval|_count)?|target_session_attrs|load_balance_hosts"
    r"|channel_binding|require_auth|requirepeer|krbsrvname|gss(encmode|lib|delegation)"
    r"|ssl(mode|negotiation|compression|cert|certmode|key|keylogfile|password|rootcert|sni)"
    r"|sslcrl(dir)?|(ssl_)?(min|max)_protocol_version|scram_(client|server)_key|oauth_\w+"
)
_OLDER_SPELLINGS = {
    ("ssl", "true"): ("sslmode", "require"),
    ("requiressl", "1"): ("sslmode", "require"),
    ("requiressl", "0"): ("sslmode", "prefer"),
}
_SECURITY_VARIABLES = {
    "sslmode": "PGSSLMODE",
    "sslrootcert": "PGSSLROOTCERT",
    "channel_binding": "PGCHANNELBINDING",
    "gssencmode": "PGGSSENCMODE",
    "require_auth": "PGREQUIREAUTH",
}


@dataclass(frozen=True)
class DatabaseUrl:
    """libpq's `options` by name, the login and hosts among them, and the server's `settings`."""

    options: dict[str, str] = field(repr=False)
    settings: dict[str, str]

    @classmethod
    def parse(cls, url: str) -> "DatabaseUrl":
        if not (parts := _URL.fullmatch(url.strip())):
            raise DawnError(_MALFORMED)
        options = {name: unquote(parts[name] or "") for name in ("user", "password", "dbname")}
        options |= _hosts_and_ports(parts["hosts"])
        settings = {}
        for pair in filter(None, (parts["query"] or "").split("&")):
            name, value = _option(pair)
            if _LIBPQ_OPTION.fullmatch(name):
                options[name] = value
            elif value:
                settings[name] = value
        options = {name: value for name, value in options.items() if value}
        if not re.fullmatch("[0-9,]*", options.get("port", "")):
            raise DawnError("in the database's URL, port must be a number")
        if options.get("sslmode") != "disable":
            for name, variable in _SECURITY_VARIABLES.items():
                if value := os.environ.get(variable, ""):
                    options.setdefault(name, value)
        if options.get("sslrootcert") == "system":
            if options.setdefault("sslmode", "verify-full") != "verify-full":
                raise DawnError(
                    "in the database's URL, sslrootcert=system needs sslmode=verify-full"
                )
            options["sslrootcert"] = _system_authorities()
        return cls(options, settings)

    @property
    def needs_tls(self) -> bool:
        return (
            self.options.get("sslmode") in ("require", "verify-ca", "verify-full")
            or self.options.get("channel_binding") == "require"
        )


def as_url(options: dict[str, str]) -> str:
    return f"postgresql://?{urlencode(options, quote_via=quote)}"


def _hosts_and_ports(text: str) -> dict[str, str]:
    hosts, ports = [], []
    for each in text.split(","):
        if not (address := _HOST.fullmatch(each)):
            raise DawnError(_MALFORMED)
        hosts.append(unquote(address["ipv6"] or address["name"]))
        ports.append(address["port"])
    port = ",".join(port or "5432" for port in ports) if any(ports) else ""
    return {"host": ",".join(hosts), "port": port}


def _option(pair: str) -> tuple[str, str]:
    name, equals, value = pair.partition("=")
    if not equals:
        raise DawnError(_MALFORMED)
    name = "dbname" if name == "database" else unquote(name)
    if name == "options" or not _LIBPQ_OPTION.fullmatch(name):
        value = value.replace("+", " ")  # as form encoders write a space
    return _OLDER_SPELLINGS.get((name, value), (name, unquote(value)))


def _system_authorities() -> str:
    if file := ssl.get_default_verify_paths().cafile:
        return file
    raise DawnError(
        "sslrootcert=system cannot be honoured: this Python has no file of the system's "
        "authorities; name one in sslrootcert or SSL_CERT_FILE"
    )
