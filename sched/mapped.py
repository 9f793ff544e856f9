"""A mapped file that child processes can map too, even if it has no name."""

import mmap
import os
import weakref
from typing import Any, Self


class MappedFile(mmap.mmap):
    """A shared map of a whole file. Workers map the arrays that lie in one, and get no copy."""

    _descriptor: int
    _writable: bool

    def __new__(cls, descriptor: int, writable: bool = False) -> Self:
        """The caller may close its descriptor afterwards."""
        access = mmap.ACCESS_WRITE if writable else mmap.ACCESS_READ
        self = super().__new__(cls, descriptor, 0, access=access)
        self._descriptor, self._writable = os.dup(descriptor), writable
        weakref.finalize(self, os.close, self._descriptor)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """For the arguments of a process that is being spawned."""
        from multiprocessing.reduction import DupFd

        return _map_again, (DupFd(self._descriptor), self._writable)


def _map_again(duplicate: Any, writable: bool) -> MappedFile:
    descriptor = duplicate.detach()
    try:
        return MappedFile(descriptor, writable)
    finally:
        os.close(descriptor)


def file_under(array: Any) -> MappedFile | None:
    """The mapped file that this array is a view of, if any."""
    while array is not None and not isinstance(array, MappedFile):
        array = array.obj if isinstance(array, memoryview) else getattr(array, "base", None)
    return array
