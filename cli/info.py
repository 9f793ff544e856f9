"""`qcmine info`."""

import dataclasses
import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from qcmine.cli.help import command
from qcmine.cli.options import USER_PATH, memory_option
from qcmine.cli.reading import reading_options
from qcmine.formats.options import ReadOptions
from qcmine.wording import counted, shown, span, with_flags, with_flags_throughout

if TYPE_CHECKING:
    from qcmine.formats.context import Reading
    from qcmine.graph.profile import Profile
    from qcmine.graph.sides import Sides


@command("links.csv --columns from,to")
@click.argument("graph", type=USER_PATH)
@click.option("--gamma", metavar="G", help="Also give the largest size that is possible at this γ.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@memory_option
@reading_options
def info(
    *, graph: str, gamma: str | None, as_json: bool, memory: int | None, reading: ReadOptions
) -> None:
    """Say how GRAPH is read, and what it holds."""
    from qcmine.job import Job

    job = None if gamma is None else Job.of(gamma)

    from qcmine.cli.progress import watching
    from qcmine.formats.read import open_graph
    from qcmine.graph.csr import Graph
    from qcmine.graph.profile import profile, profile_of
    from qcmine.memory import resource_limits

    with watching() as watcher, resource_limits(watcher, memory):
        loaded, account = open_graph(graph, reading, with_range=True)
        if isinstance(loaded, Graph):
            figures = profile(loaded, job)
        else:
            figures = profile_of(loaded.degrees(), loaded.cores(), job)
    if as_json:
        fields = dataclasses.asdict(figures) | account._asdict()
        fields["two_mode"] = _as_json(loaded.sides) if loaded.sides else None
        click.echo(json.dumps(with_flags_throughout(fields), indent=2))
        return
    holds = _what_it_holds(figures, loaded.sides, gamma)
    for heading, line in (*_how_it_was_read(account, reading), *holds):
        click.echo(click.style(f"{heading:<12}", bold=True) + with_flags(line))


def _as_json(sides: "Sides") -> dict[str, object]:
    return {"reason": sides.reason, "names": sides.names, "vertices": sides.counts}


def _how_it_was_read(account: "Reading", options: ReadOptions) -> Iterator[tuple[str, str]]:
    from qcmine.formats.weights import column_title

    details = [account.format, account.container, account.encoding]
    if account.delimiter:
        name = {" ": "spaces", "\t": "tabs"}.get(account.delimiter) or shown(account.delimiter)
        details.append(f"separated by {name}")
    yield "Format", ", ".join(filter(None, details))
    if account.columns:
        yield "Columns", " and ".join(map(shown, dict.fromkeys(account.columns)))
    if account.weight_column:
        values = f", from {span(*account.weight_range)}" if account.weight_range else ""
        yield "Weights", column_title(account.weight_column) + values
    if account.first_edges:
        are_rows = options.makes_own_weights or options.repeats == "sum"
        yield (
            "First rows" if are_rows else "First edges",
            ", ".join(f"{shown(u)} - {shown(v)}" for u, v in account.first_edges),
        )
    by_weight = "light edge" if options.max_weight is None else "out-of-range edge"
    dropped = {
        "loop": account.loops,
        "repeat": 0 if options.repeats in ("count", "sum") else account.repeats,
        by_weight: account.light_edges,
        "one-way pair": account.one_way_pairs,
        "bad line": account.bad_lines,
    }
    yield "Dropped", ", ".join(counted(n, noun) for noun, n in dropped.items() if n) or "nothing"
    for note in account.notes:
        yield "Note", note
    for warning in account.warnings:
        yield "Warning", warning


def _what_it_holds(
    figures: "Profile", sides: "Sides | None", gamma: str | None
) -> Iterator[tuple[str, str]]:
    isolated, degrees = figures.isolated_vertices, figures.degrees
    yield "Vertices", f"{figures.vertices:,}" + f" ({isolated:,} without an edge)" * (isolated > 0)
    if sides:
        left, right = (
            f"{n:,} of {shown(name)}" for n, name in zip(sides.counts, sides.names, strict=True)
        )
        verb = "looks" if sides.reason == "labels" else "is"
        yield "Sides", f"{left} and {right}. It {verb} two-mode, as {sides.reason.explanation}."
    yield "Edges", f"{figures.edges:,}"
    middle = f"median {degrees.median:,g}, mean {degrees.mean:,.1f}"
    yield "Degrees", f"{degrees.min:,} to {degrees.max:,}, {middle}"
    yield "Degeneracy", f"{figures.degeneracy:,}"
    if gamma is not None:
        yield "Largest", f"at most {figures.largest_possible_size:,} vertices at γ {gamma.strip()}"
