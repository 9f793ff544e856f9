"""The folders of the kernel cache: the user's own, and the one that an installation shares.

Their files are run as machine code. So no other user may be able to change or replace them, except
those who can replace this Python installation's libraries anyway.
"""

import functools
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from qcmine.errors import QcmineError
from qcmine.jit.settings import warn_once

_WRITABLE_BY_OTHERS = stat.S_IWGRP | stat.S_IWOTH
_SHARED = "qcmine-kernels"


class Choice(NamedTuple):
    folder: Path | None  # with no symbolic link in its path
    warnings: list[str]  # why each folder before it was passed over


@functools.cache
def choose() -> Choice:
    """Take the first folder that is safe and writable, and create it if it is missing."""
    warnings: list[str] = []
    for place in _places():
        try:
            return Choice(_prepare(place), warnings)
        except (OSError, RuntimeError) as error:  # before Python 3.13, a link loop is the latter
            reason = getattr(error, "strerror", None) or error
            warnings.append(f"Not keeping compiled code in {place}: {reason}.")
            if os.environ.get("QCMINE_CACHE"):
                warn_once(warnings[-1])
    return Choice(None, [*warnings, "Set QCMINE_CACHE to a folder that only you may write to."])


@functools.cache
def shared_folder() -> Path | None:
    """None unless the installation has one, which only its installers can have written to."""
    folder = Path(sys.prefix, _SHARED)
    try:
        status = folder.lstat()
    except OSError:
        return None
    if stat.S_ISDIR(status.st_mode) and is_kept_by(status, installers()):
        return folder
    warn_once(f"Not using the compiled code in {folder}: other users may have changed it.")
    return None


def prepare_shared() -> Path:
    """Create the shared folder if it is missing. Raises QcmineError if others would not use it."""
    folder = Path(sys.prefix, _SHARED)
    way_out = "Leave out --shared to fill your own cache."
    if os.geteuid() not in installers():
        raise QcmineError(f"Only root and the owner of {sys.prefix} may fill {folder}.\n{way_out}")
    try:
        folder.mkdir(0o755, exist_ok=True)
        shared_folder.cache_clear()
        if shared_folder() is None:
            raise QcmineError(f"What is in {folder} cannot be trusted.\nDelete it, and try again.")
        folder.chmod(0o755)  # whatever the umask is
    except OSError as error:
        raise QcmineError(f"{folder} cannot be written: {error.strerror}.\n{way_out}") from error
    return folder


def installers() -> set[int]:
    """The users whose code every user of this Python installation already runs."""
    return {0, Path(sys.prefix).stat().st_uid}


def is_kept_by(status: os.stat_result, owners: set[int]) -> bool:
    """Whether one of these users owns the file, and nobody else may write to it."""
    return status.st_uid in owners and not status.st_mode & _WRITABLE_BY_OTHERS


def _places() -> Iterator[Path]:
    user_cache = Path(os.environ.get("XDG_CACHE_HOME", ""))
    if not user_cache.is_absolute():  # the XDG specification says to ignore it then
        user_cache = _expand_user("~/.cache")
    if chosen := os.environ.get("QCMINE_CACHE"):
        yield _expand_user(chosen)
    elif user_cache.is_absolute():
        yield user_cache / "qcmine"
    try:
        yield Path(tempfile.gettempdir(), f"qcmine-cache-{os.geteuid()}")
    except FileNotFoundError:  # no temporary folder is writable
        return


def _expand_user(path: str) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib raises if there is no home)


def _prepare(place: Path) -> Path:
    """Check and create the folder from the root down. Raises OSError if it cannot be used."""
    # In a user namespace, root's folders appear to belong to some other id.
    trusted = {os.geteuid(), 0, Path("/").stat().st_uid}
    for step in (place.absolute(), *place.absolute().parents):
        if step.is_symlink() and step.lstat().st_uid not in trusted:
            raise OSError(f"the link {step} belongs to another user")

    folder = place.resolve()
    for parent in reversed(folder.parents):
        status = _ensure_folder(parent)
        if status.st_uid not in trusted:
            raise OSError(f"{parent} belongs to another user")
        # In a sticky folder such as /tmp, others cannot rename or remove what is not theirs.
        if status.st_mode & _WRITABLE_BY_OTHERS and not status.st_mode & stat.S_ISVTX:
            raise OSError(f"other users may write to {parent}")

    status = _ensure_folder(folder)
    if status.st_uid != os.geteuid():
        raise OSError("it belongs to another user")
    if status.st_mode & _WRITABLE_BY_OTHERS:
        raise OSError("other users may write to it")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise OSError("it is read-only")
    return folder


def _ensure_folder(path: Path) -> os.stat_result:
    if not os.path.lexists(path):
        path.mkdir(mode=0o700, exist_ok=True)
    status = path.lstat()
    if not stat.S_ISDIR(status.st_mode):
        raise OSError(f"{path} is not a folder")
    return status
