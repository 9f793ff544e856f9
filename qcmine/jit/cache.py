"""The disk cache of compiled kernels.

Numba's own cache does not suit: it misses a change to a callee in another file, two first runs can
corrupt its index, and loading from it imports the whole compiler. Here each kernel and signature
has a file of its own, named after everything that its code depends on and renamed into place.
"""

import contextlib
import functools
import hashlib
import importlib.util
import os
import stat
import sys
import tempfile
import zlib
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

import llvmlite
import numpy as np

from qcmine.errors import RunError
from qcmine.jit.cache_folder import choose, installers, is_kept_by, shared_folder
from qcmine.jit.machine import Code, target
from qcmine.jit.settings import checks_bounds, warn_once

_PACKAGE = Path(__file__).parent.parent


def name_for(function: Callable[..., Any], kinds: Hashable) -> str:
    """The name of the file that holds this kernel's code for these kinds of arguments."""
    key = (
        _digest(_sources_of(function)),
        _digest(_PACKAGE / "jit"),
        kinds,
        target(),
        (sys.version, np.__version__, llvmlite.__version__, _numba_version()),
        checks_bounds(),
    )
    digest = hashlib.sha256(repr(key).encode()).hexdigest()[:24]
    return f"{function.__module__}.{function.__qualname__}-{digest}"


def load(name: str) -> Code | None:
    """Return None if the file is missing or damaged, or if another user could have written it."""
    own = choose().folder
    if own is not None and (code := _read(own / name, {os.geteuid()})):
        return code
    shared = shared_folder()
    return None if shared is None else _read(shared / name, installers())


def save(name: str, code: Code) -> None:
    """A failure is only a warning, since it costs no more than compiling again."""
    if (folder := choose().folder) is None:
        return
    try:
        _write(folder / name, code, shared=False)
    except OSError as error:
        warn_once(f"Not keeping compiled code in {folder}: {error.strerror}.")


def share(name: str, code: Code, folder: Path) -> None:
    """Save it for every user to read."""
    try:
        _write(folder / name, code, shared=True)
    except OSError as error:
        raise RunError(f"Compiled code cannot be saved in {folder}: {error.strerror}.") from error


def _read(path: Path, owners: set[int]) -> Code | None:
    flags = os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK  # opening a named pipe would block
    with contextlib.suppress(OSError), os.fdopen(os.open(path, flags), "rb") as file:
        status = os.fstat(file.fileno())
        stored = file.read() if stat.S_ISREG(status.st_mode) and is_kept_by(status, owners) else b""
        if stored[4:] and stored[:4] == _checksum(stored[4:]):
            entry, arguments, results, object_file = stored[4:].split(b"\n", 3)
            return Code(entry.decode(), arguments.decode(), results.decode(), object_file)
    return None


def _write(path: Path, code: Code, *, shared: bool) -> None:
    payload = f"{code.entry}\n{code.arguments}\n{code.results}\n".encode() + code.object_file
    descriptor, draft = tempfile.mkstemp(prefix=f"{path.name}.", dir=path.parent)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(_checksum(payload) + payload)
        if shared:
            Path(draft).chmod(0o644)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _checksum(payload: bytes) -> bytes:
    return zlib.crc32(payload).to_bytes(4, "little")


def _sources_of(function: Callable[..., Any]) -> Path:
    """The subpackage of qcmine that holds the function, or else its folder."""
    folder, depth = Path(function.__code__.co_filename).parent, len(_PACKAGE.parts)
    return Path(*folder.parts[: depth + 1]) if folder.parts[:depth] == _PACKAGE.parts else folder


@functools.cache
def _digest(sources: Path) -> str:
    digest = hashlib.sha256()
    for folder, _, names in sorted(os.walk(sources)):  # pathlib would double the time
        for name in sorted(name for name in names if name.endswith(".py")):
            with open(f"{folder}/{name}", "rb", buffering=0) as file:  # noqa: PTH123
                digest.update(file.read() + b"\0")
    return digest.hexdigest()


@functools.cache
def _numba_version() -> bytes:
    """The text of Numba's version file. Importing Numba or `importlib.metadata` is far slower."""
    spec = importlib.util.find_spec("numba")
    with contextlib.suppress(OSError):
        if spec and spec.origin:
            return Path(spec.origin).with_name("_version.py").read_bytes()
    from importlib.metadata import distributions

    return " ".join(found.version for found in distributions(name="numba")).encode()
