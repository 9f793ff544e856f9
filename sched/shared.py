"""Arrays that worker processes share: in a file that is mapped already, or in shared memory.

The blocks of shared memory are files that are unlinked as soon as they are made, so the system
frees them when the last process is gone, even after `kill -9`. Where /dev/shm has too little room
(Docker gives 64 MB), multiprocessing maps a file in the temporary folder instead.
"""

from multiprocessing.sharedctypes import RawArray
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcmine.sched.mapped import MappedFile, file_under
from qcmine.sched.tasks import Arrays


class SharedArrays:
    """One copy of some arrays, shared with each child process that gets it as an argument."""

    def __init__(self, arrays: Arrays) -> None:
        self._layout: dict[str, tuple[tuple[int, ...], str, int]] = {}
        self._files: dict[str, MappedFile] = {}
        size = 0
        for name, array in arrays.items():
            if array.size and array.flags.c_contiguous and (file := file_under(array)):
                self._files[name] = file
                offset = array.ctypes.data - np.frombuffer(file, np.uint8).ctypes.data
            else:
                offset, size = size, size + -(-array.nbytes // 64) * 64
            self._layout[name] = (array.shape, array.dtype.str, offset)
        self._block: Any = RawArray("B", max(size, 1))
        for name, view in self.views().items():
            if name not in self._files:
                view[...] = arrays[name]

    def views(self) -> dict[str, NDArray[Any]]:
        return {
            name: np.ndarray(shape, kind, self._files.get(name, self._block), offset)
            for name, (shape, kind, offset) in self._layout.items()
        }
