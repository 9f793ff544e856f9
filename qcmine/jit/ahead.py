"""Share the compiling of a list of kernels with other processes, since Numba uses one thread.

The helpers work through the list from its start. This process compiles a kernel when it needs it,
and if a helper is already at that one, it works from the end of the list meanwhile. A process
claims a kernel by locking one byte of a common file. The system frees the locks of a process that
dies, so if a helper fails, this process simply compiles more.
"""

import contextlib
import fcntl
import os
import tempfile
import zlib
from collections.abc import Callable, Iterator
from typing import Any

from qcmine.jit.machine import Code
from qcmine.jit.variants import Variant


class _Team:
    def __init__(
        self, wanted: Callable[[], list[Variant]], command: list[str], most: Callable[[], int]
    ) -> None:
        self.wanted, self.command, self.most = wanted, command, most
        self.leader = os.getpid()
        self.is_started = False
        self.missing: list[Variant] = []
        self.claims: int | None = None  # the descriptor of the common file
        self.cleanup = contextlib.ExitStack()


_teams: list[_Team] = []


@contextlib.contextmanager
def compiling_ahead(
    wanted: Callable[[], list[Variant]], command: list[str], most: Callable[[], int]
) -> Iterator[None]:
    """Once some kernel is not in the cache, start at most so many helpers for the wanted ones.

    `command` runs `help_with` on the same kernels. The descriptor for that is appended to it.
    """
    team = _Team(wanted, command, most)
    _teams.append(team)
    with team.cleanup:
        try:
            yield
        finally:
            _teams.remove(team)


def start(needed: Variant) -> None:
    """Start the helpers, if there is any work beside the kernel that is needed now."""
    import subprocess

    if not _teams or (team := _teams[-1]).is_started or team.leader != os.getpid():
        return
    team.is_started = True
    team.missing = [
        each for each in team.wanted() if each.name != needed.name and not each.cached()
    ]
    silent: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with contextlib.suppress(OSError):
        claims = team.claims = team.cleanup.enter_context(tempfile.TemporaryFile()).fileno()  # noqa: SIM115
        _claim(claims, needed, wait=False)
        for _ in range(min(team.most(), len(team.missing))):
            helper = subprocess.Popen([*team.command, str(claims)], pass_fds=[claims], **silent)
            team.cleanup.callback(helper.wait)
            team.cleanup.callback(helper.kill)


def obtain(needed: Variant) -> Code:
    """Compile this kernel, unless a helper does."""
    if not _teams or (claims := _teams[-1].claims) is None:
        return needed.code()
    missing = _teams[-1].missing
    while not _claim(claims, needed, wait=not missing):
        _compile_unless_claimed(claims, missing.pop())
    try:
        return needed.code()
    finally:
        _release(claims)


def help_with(wanted: list[Variant], claims: int) -> None:
    leader = os.getppid()
    for variant in wanted:
        if os.getppid() == leader:  # a leader that is killed cannot stop its helpers
            _compile_unless_claimed(claims, variant)


def _compile_unless_claimed(claims: int, variant: Variant) -> None:
    if _claim(claims, variant, wait=False):
        try:
            with contextlib.suppress(Exception):  # whoever needs the kernel will meet it again
                variant.code()
        finally:
            _release(claims)


def _claim(claims: int, variant: Variant, *, wait: bool) -> bool:
    flags = fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB)
    try:
        fcntl.lockf(claims, flags, 1, zlib.crc32(variant.name.encode()))
    except OSError as error:  # on a file system without locks, some work is done twice
        return wait or not isinstance(error, BlockingIOError | PermissionError)
    return True


def _release(claims: int) -> None:
    with contextlib.suppress(OSError):
        fcntl.lockf(claims, fcntl.LOCK_UN)
