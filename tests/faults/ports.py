"""Ports for servers that are killed and started again."""

import socket

from dawn_service.embedded.ports import LOOPBACK


def reserved_port(stack):
    """A server may listen there, but until the stack closes it is nobody else's free port."""
    holder = stack.enter_context(socket.socket())
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind((LOOPBACK, 0))
    return holder.getsockname()[1]
