"""Paths as users give them. Importing this costs nothing."""

import contextlib
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any


def expand_home(path: str) -> str:
    """Expand a leading `~`, unless only a file or folder of that literal name exists."""
    expanded = os.path.expanduser(path)  # noqa: PTH111 - Path.expanduser can raise
    return path if os.path.lexists(path) and not os.path.lexists(expanded) else expanded


def is_among(path: Path, files: Iterable[str]) -> bool:
    """Whether the path is one of these files, by any name or link. `-` is standard input."""
    for file in files:
        with contextlib.suppress(OSError, ValueError):
            if os.path.samestat(path.stat(), os.fstat(0) if file == "-" else Path(file).stat()):
                return True
    return False


def describe_inputs(files: Iterable[str]) -> list[dict[str, Any]]:
    """For run.json: the real path and the length of each, by which later commands know it."""
    real = (Path(os.path.realpath("/dev/stdin" if file == "-" else file)) for file in files)
    return [{"path": str(path), "bytes": path.stat().st_size} for path in real if path.is_file()]
