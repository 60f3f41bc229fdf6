"""A channel: the name and the key that a group of radios share."""

import hashlib
import struct
from base64 import b64decode, b64encode, urlsafe_b64encode
from dataclasses import dataclass, field
from functools import reduce
from operator import xor

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from dawn_service.devices.meshtastic import wire
from dawn_service.errors import DawnError

FULL_PRECISION_BITS = 32

# A key of one byte stands for these 15 and a last one.
_PUBLIC_KEYS_START = bytes.fromhex("d4f1bb3a20290759f0bcffabcf4e69")


@dataclass(frozen=True)
class Channel:
    """Its cipher is AES-CTR, which hides a packet but does not prove who sent it."""

    name: str
    key: bytes = field(repr=False)

    @property
    def hash(self) -> int:
        """What a packet carries to say which key opens it."""
        return reduce(xor, self.name.encode() + self.key)

    def crypt(self, sender: int, packet_id: int, data: bytes) -> bytes:
        """Encrypts and decrypts alike."""
        nonce = struct.pack("<QI4x", packet_id, sender)
        return Cipher(algorithms.AES(self.key), modes.CTR(nonce)).encryptor().update(data)

    def url(self, *, for_gateway: bool = False) -> str:
        """Adds the channel to a radio, with exact positions, and leaves its other settings.

        The command-line tool would overwrite the radio's LoRa settings with the URL's, and so
        turn it off. It takes only `?add=true#`, so the second parameter makes it refuse.
        """
        settings = wire.ChannelSettings(
            key=self.key,
            name=self.name,
            uplink=for_gateway,
            downlink=for_gateway,
            modules=wire.ModuleSettings(precision_bits=FULL_PRECISION_BITS).SerializeToString(),
        )
        channels = wire.ChannelSet(settings=settings.SerializeToString()).SerializeToString()
        encoded = urlsafe_b64encode(channels).decode().rstrip("=")
        return f"https://meshtastic.org/e/?add=true&for=app#{encoded}"

    def command(self, *, for_gateway: bool = False) -> str:
        """The same as `url`, for the command-line tool."""
        settings = {
            "psk": f"base64:{b64encode(self.key).decode()}",
            "module_settings.position_precision": str(FULL_PRECISION_BITS),
        }
        if for_gateway:
            settings |= {"uplink_enabled": "true", "downlink_enabled": "true"}
        options = " ".join(f"--ch-set {name} {value}" for name, value in settings.items())
        return f"meshtastic --ch-add {self.name} {options}"


def name_for(key: bytes) -> str:
    """A radio that has a channel's name already keeps its old key, so each key has its own.

    It has 10 characters, the most that the command-line tool takes.
    """
    return f"DAWN{hashlib.sha256(key).hexdigest()[:6]}"


def private_key(text: str) -> bytes:
    """Reads a key as the apps show it. No message repeats it."""
    digits = text.strip().rstrip("=")
    try:
        key = b64decode(digits + "=" * (-len(digits) % 4), altchars=b"-_", validate=True)
    except ValueError:
        raise DawnError("the key must be in base64, as the Meshtastic app shows it") from None
    if len(key) <= 1 or key.startswith(_PUBLIC_KEYS_START) or len(set(key)) == 1:
        raise DawnError(
            "that key is public: anybody could read and forge positions, and radios blur them."
            " Leave the key out to have one made"
        )
    if len(key) not in (16, 32):
        length = "short" if len(key) < 32 else "long"
        raise DawnError(f"the key is too {length}: it has {len(key)} bytes, and needs 16 or 32")
    return key
