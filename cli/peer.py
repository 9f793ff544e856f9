"""`qcmine peer`."""

from pathlib import Path

import click

from qcmine.cli.cluster import as_address, token_file_option
from qcmine.cli.help import command
from qcmine.cli.options import Seconds, Size, quiet_option, workers_option
from qcmine.sched.net.address import Address

_LEAST_CACHE = 1024


@command("--join node1:7070")
@click.option(
    "--join",
    required=True,
    metavar="HOST:PORT",
    callback=as_address,
    help="Where the coordinator listens.",
)
@workers_option
@click.option(
    "--cache",
    type=Size(),
    metavar="SIZE",
    help="Keep at most this much of the graph, such as 500MB, and pull the rest when it is needed."
    "  [default: what free memory allows]",
)
@click.option(
    "--wait",
    type=Seconds(),
    default=60,
    show_default=True,
    help="How long to look for the coordinator, at first and whenever it is lost.",
)
@token_file_option
@quiet_option
def peer(
    *,
    join: Address,
    workers: int | None,
    cache: int | None,
    wait: float,
    token_file: Path | None,
    quiet: bool,
) -> None:
    """Work for a `qcmine mine --listen` on another host.

    It needs no copy of the graph, may join or leave at any time, and exits when the job ends.
    """
    if not join.port:
        raise click.BadParameter("0 is no port: the coordinator says its own.", param_hint="--join")
    if cache is not None and cache < _LEAST_CACHE:
        message = f"{cache} bytes is under 1KB. Give a unit, as in {cache}MB."
        raise click.BadParameter(message, param_hint="--cache")

    from qcmine.cli.progress import watching
    from qcmine.cluster.peer import serve
    from qcmine.cluster.tokens import Token

    token = Token(token_file)
    with watching(quiet) as watcher:
        watcher.note(f"Looking for {join}, with the token in {token.source}.")
        serve(join, token, workers, wait, watcher, cache)
