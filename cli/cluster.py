"""The options with which hosts find and trust each other."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from qcmine.cli.help import hosts_option
from qcmine.cli.options import FILE_PATH
from qcmine.sched.net.address import Address

if TYPE_CHECKING:
    from qcmine.messages import Watcher
    from qcmine.running.options import RunOptions


def as_address(context: click.Context, option: click.Parameter, text: str | None) -> Address | None:
    try:
        return None if text is None else Address.parse(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is not HOST:PORT, such as node1:7070.") from None


listen_option = hosts_option(
    "--listen",
    metavar="HOST:PORT",
    callback=as_address,
    is_eager=True,  # --workers looks at it
    help="Let `qcmine peer` join at this address, such as 0.0.0.0:7070. "
    "With --workers 0, only coordinate.",
)
token_file_option = hosts_option(
    "--token-file",
    type=FILE_PATH,
    metavar="FILE",
    help="The hosts' shared secret, if QCMINE_TOKEN is not set.  [default: ~/.config/qcmine/token]",
)


@contextlib.contextmanager
def listening(
    address: Address | None, token_file: Path | None, options: "RunOptions", watcher: "Watcher"
) -> "Iterator[RunOptions]":
    """The options, with peers allowed to join at this address. For no address nothing changes."""
    if address is None:
        yield options
        return
    from qcmine.cluster.coordinator import listen, with_peers
    from qcmine.cluster.tokens import Token

    token = Token(token_file)
    with listen(address, token.read_or_create()) as listener:
        watcher.note(
            f"Listening on {listener.address}, for peers with the token in {token.source}."
        )
        yield with_peers(options, listener, watcher)
