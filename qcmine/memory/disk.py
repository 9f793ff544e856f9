"""How much of a disk a run may still fill. Results and scratch files both ask here."""

import shutil
import sys
from pathlib import Path

_RESERVE_BYTES = 256 << 20
_RESERVE_DIVISOR = 50  # on a small disk, the reserve is this fraction of it instead


def free_disk(folder: Path) -> int:
    """The free bytes on this folder's disk, less a reserve that is left to other programs."""
    disk = shutil.disk_usage(folder)
    if not disk.total:  # some file systems report no size
        return sys.maxsize
    return max(0, disk.free - min(_RESERVE_BYTES, disk.total // _RESERVE_DIVISOR))
