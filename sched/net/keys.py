"""The two CURVE key pairs that a token stands for.

A peer can shake hands only with the holder of the coordinator's secret key, and the coordinator
admits only the peers' public key. So each end proves to the other that it knows the token.
"""

import functools
import hashlib
from typing import NamedTuple

import zmq
from zmq.utils import z85

_SALT = b"qcmine CURVE keys"  # never change this, or another version looks like a wrong token
_ROUNDS = 200_000  # an eavesdropper can test guesses at the token, so each is made slow


class Pair(NamedTuple):
    """In Z85, as ZeroMQ takes them."""

    public: bytes
    secret: bytes


class Keys(NamedTuple):
    coordinator: Pair
    peer: Pair


@functools.lru_cache(maxsize=1)
def keys_of(token: bytes) -> Keys:
    seed = hashlib.pbkdf2_hmac("sha512", token, _SALT, _ROUNDS)
    secrets = (z85.encode(seed[:32]), z85.encode(seed[32:]))
    return Keys(*(Pair(zmq.curve_public(secret), secret) for secret in secrets))
