"""The `qcmine` command: its subcommands, and how each way of ending becomes an exit status."""

import atexit
import gc
import importlib
import os
import signal
import sys
from collections.abc import Iterator, Mapping
from typing import Any

import click

import qcmine
from qcmine.cli.interrupts import Stopped, stopping_on_signals
from qcmine.cli.streams import lost_output, make_tolerant
from qcmine.errors import QcmineError, RunError
from qcmine.memory.limits import is_tight, way_to_more

FAILED, REFUSED = 1, 2
_EVERYDAY = ("groups", "mine", "info", "sweep", "annotate", "compare", "report", "export", "verify")
_NAMES = (*_EVERYDAY, "convert", "postprocess", "expand", "peer", "compile")


class _Subcommands(Mapping[str, click.Command]):
    """Each is in the file of its name, which is imported only when it is needed."""

    def __getitem__(self, name: str) -> click.Command:
        if name not in _NAMES:
            raise KeyError(name)
        command: click.Command = getattr(importlib.import_module(f"qcmine.cli.{name}"), name)
        return command

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)


class _Commands(click.Group):
    def list_commands(self, context: click.Context) -> list[str]:
        """The everyday ones come first."""
        return list(self.commands)

    def invoke(self, context: click.Context) -> Any:
        try:
            with stopping_on_signals():
                return super().invoke(context)
        except QcmineError as error:
            click.echo(f"Error: {error}", err=True)
            context.exit(FAILED if isinstance(error, RunError) else REFUSED)
        except (MemoryError, ImportError, OSError) as error:
            if not isinstance(error, MemoryError) and not is_tight():
                raise
            cause = "" if isinstance(error, MemoryError) else f", it seems ({_last_line(error)})"
            click.echo(f"Error: There is too little memory{cause}.\n{way_to_more()}", err=True)
            context.exit(FAILED)
        except KeyboardInterrupt as stop:
            click.echo(" ".join(["Stopped.", *getattr(stop, "__notes__", ())]), err=True)
            context.exit(128 + (stop.number if isinstance(stop, Stopped) else signal.SIGINT))


def _last_line(error: Exception) -> str:
    return str(error).strip().rpartition("\n")[2]


@click.group(
    cls=_Commands, commands=_Subcommands(), context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(qcmine.__version__, prog_name="qcmine")
def commands() -> None:
    """Find the dense groups of a network, or all its maximal quasi-cliques.

    In a γ-quasi-clique, each vertex touches at least a share γ of the others.
    """


def main() -> None:
    # NumPy would start a thread for each core, for linear algebra that qcmine does not do.
    # With such threads, workers could not be forked.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    make_tolerant()
    # Imports make many objects, none of them garbage. Looking through them as they come, and
    # taking them apart at the end, would be a good part of a small job's time.
    gc.set_threshold(1_000_000)
    try:
        commands(prog_name="qcmine")
    finally:
        gc.freeze()
        if cause := lost_output():
            click.echo(f"Error: The output cannot be written: {cause}.", err=True)
            sys.exit(FAILED)


def run() -> None:
    """`main` as a whole process, which ends without taking Python's modules and LLVM apart.

    That would be a twentieth of a small job's time. Threads and other exit handlers still finish.
    """
    status: object = None

    @atexit.register  # before any other handler, so that it is called last
    def leave() -> None:
        if isinstance(status, int):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status)

    try:
        main()
    except SystemExit as end:
        status = end.code
        raise
