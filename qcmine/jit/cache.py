"""The disk cache of compiled kernels.

Numba's own cache does not suit: it misses a change to a callee in another file, two first runs can
tangle its index, and loading from it imports the whole compiler. Here each kernel and signature
has a file of its own, named after everything that its code depends on and renamed into place.
"""

import contextlib
import functools
import hashlib
import os
import sys
import tempfile
import zlib
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

import llvmlite
import numpy as np

from qcmine.jit.machine import Code, target

_PACKAGE = Path(__file__).parent.parent


def name_for(function: Callable[..., Any], kinds: Hashable) -> str:
    """Numba's version is slow to find, but each of its releases has its own llvmlite."""
    key = (
        _digest(Path(function.__code__.co_filename).parent),
        _digest(_PACKAGE / "jit"),
        kinds,
        target(),
        (sys.version, np.__version__, llvmlite.__version__),
        os.environ.get("NUMBA_BOUNDSCHECK"),
    )
    digest = hashlib.sha256(repr(key).encode()).hexdigest()[:24]
    return f"{function.__module__}.{function.__qualname__}-{digest}"


def load(name: str) -> Code | None:
    with contextlib.suppress(OSError):
        stored = (_folder() / name).read_bytes()
        if stored[4:] and stored[:4] == _checksum(stored[4:]):
            entry, arguments, results, object_file = stored[4:].split(b"\n", 3)
            return Code(entry.decode(), arguments.decode(), results.decode(), object_file)
    return None


def save(name: str, code: Code) -> Code:
    payload = f"{code.entry}\n{code.arguments}\n{code.results}\n".encode() + code.object_file
    with contextlib.suppress(OSError):  # a full disk only costs another compile
        draft = _folder() / f"{name}.{os.getpid()}"
        draft.write_bytes(_checksum(payload) + payload)
        draft.replace(_folder() / name)
    return code


def _checksum(payload: bytes) -> bytes:
    return zlib.crc32(payload).to_bytes(4, "little")


@functools.cache
def _digest(sources: Path) -> str:
    """Of the subpackage of qcmine that holds this folder, or else of the folder itself."""
    if sources.is_relative_to(_PACKAGE) and sources != _PACKAGE:
        sources = _PACKAGE / sources.relative_to(_PACKAGE).parts[0]
    texts = (file.read_bytes() for file in sorted(sources.rglob("*.py")))
    return hashlib.sha256(b"\0".join(texts)).hexdigest()


@functools.cache
def _folder() -> Path:
    """The first place that this user owns and can write: its files are run as code."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    places = (
        Path(os.environ.get("QCMINE_CACHE") or Path(user_cache, "qcmine")),
        Path(tempfile.gettempdir(), f"qcmine-cache-{os.geteuid()}"),
    )
    for place in places:
        with contextlib.suppress(OSError):
            place.mkdir(mode=0o700, parents=True, exist_ok=True)
            if place.lstat().st_uid == os.geteuid() and os.access(place, os.W_OK):
                return place
    raise OSError("there is no place for the cache of compiled kernels")
