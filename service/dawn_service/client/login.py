"""How a command finds a running service."""

from dataclasses import dataclass, field
from pathlib import Path

from dawn_service.embedded.data_dir import stored_admin_token
from dawn_service.errors import DawnError
from dawn_service.tls import Trust


@dataclass(frozen=True)
class Login:
    """The URL and token with which a command reaches the REST API."""

    url: str
    given_token: str | None = field(repr=False)
    data_dir: Path = Path()
    trust: Trust = field(default_factory=Trust)

    def token(self) -> str:
        """Read only when it is needed, since most scenarios need no service."""
        if token := self.given_token or stored_admin_token(self.data_dir):
            return token
        raise DawnError(
            f"no token in {self.data_dir}: give --data-dir, --token or DAWN_ADMIN_TOKEN"
        )
