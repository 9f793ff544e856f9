"""Find qcmine's kernels, and put them in the cache before they are called.

A *source* is a subpackage or a module, such as "cohesion" or "results.lines". This file is also the
program of the helpers in `ahead.py`, whose arguments are the sources and the descriptor.
"""

import contextlib
import gc
import importlib
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from qcmine.errors import QcmineError, RunError
from qcmine.jit import ahead, cache, cache_folder, settings
from qcmine.jit.kernels import Kernel, code_of
from qcmine.jit.variants import Variant

# The searches take longest, so they should not be left until the other cores are idle.
EVERYTHING = ("search", "")

_PACKAGE = Path(__file__).parent.parent
_DECORATOR = re.compile(rb"^@(vector_)?kernel\b", re.MULTILINE)


def kernels_in(sources: Sequence[str]) -> list[Kernel]:
    """Only the modules that define one are imported."""
    found: dict[Kernel, None] = {}
    for file in _files_of(sources):
        if _DECORATOR.search(file.read_bytes()):
            name = ".".join(file.relative_to(_PACKAGE.parent).with_suffix("").parts)
            for value in vars(importlib.import_module(name)).values():
                if isinstance(value, Kernel) and value.__module__ == name:
                    found[value] = None
    return list(found)


def variants_in(sources: Sequence[str]) -> list[Variant]:
    return [variant for kernel in kernels_in(sources) for variant in kernel.declared_variants()]


def expecting(
    sources: Sequence[str], helpers: Callable[[], int]
) -> contextlib.AbstractContextManager[None]:
    """If anything has to be compiled, compile these sources' kernels on other cores."""
    command = [sys.executable, "-P", "-m", __name__, *sources]
    return ahead.compiling_ahead(lambda: variants_in(sources), command, helpers)


def fill_cache(
    helpers: Callable[[], int], *, shared: bool = False, sources: Sequence[str] = EVERYTHING
) -> tuple[Path, int, int]:
    """Return the folder, the number of kernels, and how many of them had to be compiled."""
    if settings.mode() == "njit":
        raise QcmineError("With QCMINE_JIT=njit, no compiled code is kept.\nUnset it.")
    folder, warnings = cache_folder.choose()
    if folder is None:
        raise QcmineError("\n".join(warnings))
    if shared:
        folder = cache_folder.prepare_shared()
    variants = variants_in(sources)
    missing = [variant for variant in variants if not variant.cached()]
    with expecting(sources, helpers):
        for variant in missing:
            _compile(variant)
    for variant in variants:
        if (code := variant.cached()) is None:
            raise RunError("The compiled code could not be saved.\nCheck the space on its disk.")
        if shared:
            cache.share(variant.name, code, folder)
    return folder, len(variants), len(missing)


def _compile(variant: Variant) -> None:
    try:
        code_of(variant)
    except Exception as error:
        if settings.should_raise(error):
            error.add_note(f"It was compiling {variant.name}, for the types in its annotations.")
            raise
        raise RunError(
            "qcmine's kernel loader does not work here, so compiled code cannot be kept.\n"
            "Set QCMINE_JIT=loader to see the cause."
        ) from error


def _files_of(sources: Sequence[str]) -> Iterator[Path]:
    for source in sources:
        path = _PACKAGE.joinpath(*source.split("."))
        yield from sorted(path.rglob("*.py")) if path.is_dir() else [path.with_suffix(".py")]


if __name__ == "__main__":
    gc.set_threshold(1_000_000)  # the compiler makes many objects, and little garbage
    ahead.help_with(variants_in(sys.argv[1:-1]), int(sys.argv[-1]))
