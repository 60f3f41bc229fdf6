"""Whose login an MQTT 3.1.1 CONNECT packet holds."""

from dawn_service.errors import DawnError

USER_PREFIX = "mesh-"  # of gateways' logins, and of no others
MAX_CONNECT_BYTES = 1024

_CONNECT = 0x10
_PROTOCOL = b"\x00\x04MQTT\x04"
_HAS_USER, _HAS_WILL = 0x80, 0x04


def connect_length(header: bytes) -> int:
    """How many bytes follow this fixed header, which has one or two bytes of length."""
    length = header[1] & 0x7F | int.from_bytes(header[2:]) << 7
    if header[0] != _CONNECT or length > MAX_CONNECT_BYTES:
        raise DawnError(f"expected an MQTT CONNECT of up to {MAX_CONNECT_BYTES:,} bytes, not TLS")
    return length


def is_gateways(body: bytes) -> bool:
    """`body` is what follows the fixed header."""
    flags = int.from_bytes(body[7:8])
    if not (body.startswith(_PROTOCOL) and flags & _HAS_USER):
        return False
    # After the keepalive come the client id, any will's topic and message, and then the user.
    rest = body[10:]
    for _ in range(4 if flags & _HAS_WILL else 2):
        end = 2 + int.from_bytes(rest[:2])
        field, rest = rest[2:end], rest[end:]
    return field.startswith(USER_PREFIX.encode())
