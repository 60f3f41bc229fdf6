"""The hashes that the two brokers take.

Both are as cheap as their formats allow: a password is random, so it needs no slowing down, and
a broker checks every connected client's again whenever a login is issued or revoked.
"""

import hashlib
import secrets
from base64 import b64encode

import bcrypt

_BCRYPT_COST = 4
_PBKDF2_ROUNDS = 101  # Mosquitto's own


def for_nats(password: str) -> str:
    return bcrypt.hashpw(password.encode(), bcrypt.gensalt(_BCRYPT_COST, b"2a")).decode()


def for_mosquitto(password: str) -> str:
    salt = secrets.token_bytes(12)
    digest = hashlib.pbkdf2_hmac("sha512", password.encode(), salt, _PBKDF2_ROUNDS)
    return f"$7${_PBKDF2_ROUNDS}${b64encode(salt).decode()}${b64encode(digest).decode()}"
