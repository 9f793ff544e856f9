"""The few lines with which a run ends."""

import itertools
import shlex
import shutil
import textwrap
from collections.abc import Iterator
from pathlib import Path

import click

from qcmine.graph.sides import Reason
from qcmine.job import FilterJob, Job
from qcmine.progress import describe_hosts
from qcmine.results.folder import Folder
from qcmine.results.groups import rows_of
from qcmine.results.lines import BOUNDARY, parse_line
from qcmine.results.manifest import RunManifest
from qcmine.results.published import Published
from qcmine.results.sides import split_sides
from qcmine.running.output import FolderOutput
from qcmine.wording import counted, printable, shown, with_flags

_SIZES_SHOWN, _BLOCKS_SHOWN = 8, 3
_SAMPLED, _FEW_RESULTS = 100, 10  # to tell whether the results are near-copies
_LINE = shutil.get_terminal_size((96, 0)).columns


def print_summary(run: RunManifest, output: FolderOutput) -> None:
    folder = output.folder
    first = _first_sets(folder.results_file(run), run.results, 5 if run.has_groups else 3)
    if run.sides and run.results and run.has_groups:
        first = _first_blocks(Published(folder, run))
    sections = {
        "Input" if isinstance(run.job, FilterJob) else "Graph": _source(run),
        "Sides": _sides(run),
        "Weights": _weights(run),
        "Found": _found(run, output),
        f"By {run.job.measure}": _sizes(run),
        "First" if run.has_groups else "Largest": first,
        "Families": _families(run),
        "Unproved": _first_sets(folder.unproved_file, run.unproved),
        "Hosts": textwrap.wrap(describe_hosts(run.hosts), _LINE - 9) if run.hosts else (),
        "Files": _files(run, folder),
    }
    for heading, lines in sections.items():
        for i, line in enumerate(lines):
            label = click.style(f"{'' if i else heading:<9}", bold=True)
            click.echo(label + printable(with_flags(line)))


def _source(run: RunManifest) -> Iterator[str]:
    graph = run.graph
    if isinstance(run.job, FilterJob):
        yield f"{counted(run.candidates, 'set')} of {counted(graph['vertices'], 'label')}"
        return
    reading = graph.get("reading", {})
    are_used = graph.get("options", {}).get("repeats") in ("count", "sum")
    kinds = ("loop",) if are_used else ("loop", "repeat")
    dropped = [counted(reading[f"{x}s"], x) for x in kinds if reading.get(f"{x}s")]
    name = f"{graph['file']}: " if "file" in graph else ""
    remark = f" (dropped {' and '.join(dropped)})" if dropped else ""
    yield f"{name}{graph['vertices']:,} vertices, {counted(graph['edges'], 'edge')}{remark}"
    if reading.get("has_many_repeats"):
        yield "Many rows repeat a pair. --repeats count weighs each pair by its number of rows."


def _sides(run: RunManifest) -> Iterator[str]:
    if sides := run.sides:
        (left, right), (left_count, right_count) = map(shown, sides["names"]), sides["counts"]
        yield f"{left_count:,} on the left ({left}) and {right_count:,} on the right ({right})"
        yield f"The graph is two-mode, as {Reason(sides['reason']).explanation}."


def _weights(run: RunManifest) -> Iterator[str]:
    if run.has_groups and not run.sides:
        weights = run.graph.get("weights")
        yield f"{weights} (--unweighted leaves them out)" if weights else "none used"


def _found(run: RunManifest, output: FolderOutput) -> Iterator[str]:
    job, seconds = run.job, f"in {sum(run.seconds.values()):,.1f} s"
    asked = "" if isinstance(job, FilterJob) else f" ({str(job).removeprefix('groups ')})"
    if run.results is None or (run.state == "searched" and not run.complete):
        yield f"{counted(run.candidates, 'candidate')}{asked} {seconds}"
        yield f"To filter them: qcmine postprocess {shlex.quote(str(output.folder.path))}"
        return
    yield f"{job.counted(run.results)}{asked} {seconds}"
    yield from job.summary(run)
    if run.state != "finished":
        yield f"The {output.same_request(f'`qcmine {job.command}` ')} carries on."
    if isinstance(job, Job) and not job.containing and _are_near_copies(run, output.folder):
        yield "The first results are mostly near-copies. `qcmine groups` finds different ones."


def _are_near_copies(run: RunManifest, folder: Folder) -> bool:
    """Whether most of the first results have a Jaccard index over 0.5 with another."""
    if (run.results or 0) < _FEW_RESULTS:
        return False
    with folder.maximal_file.open("rb") as file:
        sample = [set(line[:-1].split(b"\t")) for line in itertools.islice(file, _SAMPLED)]
    different: list[set[bytes]] = []
    for members in sample:
        if all(2 * len(members & other) <= len(members | other) for other in different):
            different.append(members)
    return 2 * len(different) < len(sample)


def _sizes(run: RunManifest) -> Iterator[str]:
    sizes = [f"{size}: {count:,}" for size, count in run.sizes.items()]
    if len(sizes) > _SIZES_SHOWN:
        sizes[_SIZES_SHOWN - 3 : -2] = ["..."]
    if sizes and not (run.sides and run.has_groups):
        yield "   ".join(sizes)


def _first_sets(path: Path, count: int | None, most: int = 3) -> Iterator[str]:
    if count and path.is_file():
        with path.open("rb") as file:
            for line in itertools.islice(file, most):
                sides = list(map(parse_line, line.split(BOUNDARY)))
                sizes = " x ".join(str(len(side)) for side in sides)
                for i, side in enumerate(sides):
                    yield _fitted(f"{'  ' if i else f'[{sizes}] '}{', '.join(side)}")


def _first_blocks(published: Published) -> Iterator[str]:
    blocks = zip(published.results(), rows_of(published.table()), strict=False)
    for labels, row in itertools.islice(blocks, _BLOCKS_SHOWN):
        density = f"density {row['density']:.2f}, where chance gives {row['expected_density']:.2g}"
        sizes = f"{row['left_size']} x {row['right_size']}"
        yield f"[{sizes}] {density}; surprise {row['surprise']:,.0f}"
        if not row["surprise"]:
            yield "  It is so much of the graph that its members' degrees explain it."
        for side in split_sides(labels).values():
            yield _fitted(f"  {', '.join(side)}")


def _fitted(line: str) -> str:
    return line if len(line) <= _LINE - 9 else line[: _LINE - 13] + " ..."


def _families(run: RunManifest) -> Iterator[str]:
    if count := run.groups.get("families"):
        yield f"{counted(count, 'family')} (looser sets that join the groups of a community)"


def _files(run: RunManifest, folder: Folder) -> Iterator[str]:
    written = [folder.path / name for name in run.job.files if name != folder.graph_file.name]
    files = [folder.work] if run.results is None else written
    files += [folder.families_file] if run.groups.get("families") else []
    files += [folder.unproved_file] if run.unproved else []
    yield ", ".join(map(str, [*files, folder.run_file]))
    if (run.results or run.unproved) and not isinstance(run.job, FilterJob):
        purpose = "For a map of them" if run.has_groups else "To explore them"
        yield f"{purpose}: qcmine report {shlex.quote(str(folder.path))}"
