"""TCP ports to listen on."""

import errno
import socket

from dawn_service.errors import DawnError

LOOPBACK = "127.0.0.1"


def listen(host: str, port: int, purpose: str, flag: str) -> socket.socket:
    """A listening socket. `purpose` and `flag` tell the user what failed and how to mend it."""
    try:
        family, *_ = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)[0]
    except (socket.gaierror, UnicodeError):
        raise DawnError(f"cannot listen for {purpose}: {host!r} is not a known host") from None
    if not 0 <= port <= 65535:
        raise DawnError(f"port {port} is not within 0 to 65535; choose another with {flag}")
    # asyncio turns Nagle's delay off only on sockets that name IPPROTO_TCP.
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
        listener.listen(socket.SOMAXCONN)
    except OSError as error:
        listener.close()
        if error.errno not in (errno.EADDRINUSE, errno.EACCES):
            raise DawnError(f"cannot listen for {purpose} on {host}: {error.strerror}") from None
        fault = "is taken" if error.errno == errno.EADDRINUSE else "needs privileges"
        raise DawnError(
            f"port {port} {fault} (wanted for {purpose}); choose another with {flag}"
        ) from None
    return listener


def free_port() -> int:
    """A loopback port that is free now. Nothing reserves it."""
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])
