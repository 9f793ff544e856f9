"""The disk cache of compiled kernels.

Numba's own cache does not suit: it misses a change to a callee in another file, two first runs can
tangle its index, and loading from it imports the whole compiler. Here each kernel and signature
has a file of its own, named after everything that its code depends on and renamed into place.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import compiler, serialize

_PACKAGE = Path(__file__).parent.parent


class KernelCache:
    """What a Numba dispatcher expects of its `_cache`."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._sources = Path(function.__code__.co_filename).parent

    @property
    def cache_path(self) -> str:
        return str(_folder())

    def load_overload(self, signature: Any, context: Any) -> Any:
        with contextlib.suppress(OSError):
            stored = self._file(signature, context.codegen()).read_bytes()
            if stored[:4] == _checksum(stored[4:]):
                return compiler.CompileResult._rebuild(context, *pickle.loads(stored[4:]))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        payload = serialize.dumps(compiled._reduce())
        with contextlib.suppress(OSError):  # a full disk only costs another compile
            file = self._file(signature, compiled.codegen)
            draft = file.with_suffix(f".{os.getpid()}")
            draft.write_bytes(_checksum(payload) + payload)
            draft.replace(file)

    def _file(self, signature: Any, codegen: Any) -> Path:
        key = (
            _digest(self._sources),
            _digest(_PACKAGE / "jit"),
            [str(argument) for argument in signature],
            codegen.magic_tuple(),  # the CPU and its features
            (sys.version, numba.__version__, llvmlite.__version__),
            (str(numba.config.OPT), numba.config.BOUNDSCHECK),
        )
        return _folder() / f"{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}"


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
