"""The few lines with which a run ends."""

import itertools
import shlex
import shutil
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

from qcmine.cli.advice import describe_groups, near_copies
from qcmine.job import Job
from qcmine.messages import describe_largest
from qcmine.progress import describe_hosts
from qcmine.results.folder import Folder
from qcmine.results.lines import parse_line
from qcmine.results.manifest import RunManifest
from qcmine.wording import counted, printable

_SIZES_SHOWN = 8
_LINE = shutil.get_terminal_size((96, 0)).columns


def print_summary(run: RunManifest, folder: Folder) -> None:
    sections = _group_sections(run, folder) if run.grouping else _set_sections(run, folder)
    for heading, lines in sections.items():
        for i, line in enumerate(lines):
            click.echo(click.style(f"{'' if i else heading:<9}", bold=True) + printable(line))


def _set_sections(run: RunManifest, folder: Folder) -> dict[str, Iterable[str]]:
    return {
        "Graph" if run.job else "Input": _source(run),
        "Found": _found(run, folder),
        "By size": _sizes(run),
        "Largest": _first_sets(folder.maximal_file, run.results),
        "Unproved": _first_sets(folder.unproved_file, run.unproved),
        "Hosts": textwrap.wrap(describe_hosts(run.hosts), _LINE - 9) if run.hosts else (),
        "Files": _files(run, folder),
    }


def _group_sections(run: RunManifest, folder: Folder) -> dict[str, Iterable[str]]:
    weights = run.graph.get("weights")
    files = [f"{folder.groups_file}, {folder.table_file}, {folder.run_file}"]
    files += [f"For a map of them: qcmine report {shlex.quote(str(folder.path))}"] * bool(
        run.results
    )
    return {
        "Graph": _source(run),
        "Weights": [f"{weights} (--unweighted leaves them out)" if weights else "none used"],
        "Found": describe_groups(run),
        "By size": _sizes(run),
        "First": _first_sets(folder.groups_file, run.results, 5),
        "Files": files,
    }


def _source(run: RunManifest) -> Iterator[str]:
    graph = run.graph
    if run.job is None:
        yield f"{counted(run.candidates, 'set')} of {counted(graph['vertices'], 'label')}"
        return
    reading = graph.get("reading", {})
    dropped = [counted(reading[f"{x}s"], x) for x in ("loop", "repeat") if reading.get(f"{x}s")]
    name = f"{graph['file']}: " if "file" in graph else ""
    remark = f" (dropped {' and '.join(dropped)})" if dropped else ""
    yield f"{name}{graph['vertices']:,} vertices, {counted(graph['edges'], 'edge')}{remark}"


def _found(run: RunManifest, folder: Folder) -> Iterator[str]:
    seconds = f"in {sum(run.seconds.values()):,.1f} s"
    if run.results is None or (run.state == "searched" and not run.complete):
        yield f"{counted(run.candidates, 'candidate')} ({run.job}) {seconds}"
        yield f"To filter them: qcmine postprocess {shlex.quote(str(folder.path))}"
    elif run.job is None:
        yield f"{counted(run.results, 'maximal set')} {seconds}"
    else:
        yield f"{counted(run.results, f'maximal {run.job.noun}')} ({run.job}) {seconds}"
        yield from _expansion_caveats(run) if run.job.expansion else _caveats(run, run.job)
        yield from near_copies(run, folder)


def _expansion_caveats(run: RunManifest) -> Iterator[str]:
    claim = "Each is maximal. " * bool(run.results)
    yield f"{claim}`qcmine mine --top` finds the largest for certain."
    if run.unproved:
        yield from _best_so_far(run)
    if run.graph.get("kernels", {}).get("cut_short"):
        count = counted(run.graph["kernels"]["count"], "kernel")
        yield f"The search for kernels ran out of time, with {count} found."
        yield "Give it more time, or raise --kernel-gamma."
    elif run.state != "finished":
        yield "The expansion is not finished. The same `qcmine expand` command carries on."


def _caveats(run: RunManifest, job: Job) -> Iterator[str]:
    size, which = run.complete_from_size, "none with those vertices" if job.containing else "none"
    if not run.complete:
        if run.results:
            yield f"Not complete: it has every result of size {size} or more, and no smaller one."
        else:
            yield f"Not complete: it has proved that {which} has size {size} or more."
            yield from _best_so_far(run)
        yield "The same `qcmine mine` command carries on."
    elif not run.results:
        yield from _advice_after_nothing(job)
    elif job.largest:
        yield "None is larger. Others of its size may exist, and another run may give one of those."
    elif run.arbitrary_ties:
        yield f"Size {min(run.sizes)} has over 100,000 results: those ties were picked arbitrarily."
    elif size and size > min(run.sizes):
        yield f"There are more of size {size - 1}: --min-size {size - 1} gives them all."


def _best_so_far(run: RunManifest) -> Iterator[str]:
    if run.largest and run.largest.found:
        yield from describe_largest(run.largest).replace(". ", ".\n").splitlines()


def _advice_after_nothing(job: Job) -> Iterator[str]:
    held = "".join(f" --containing {shlex.quote(label)}" for label in job.containing)
    if job.min_size > 1:
        yield f"For the largest that exist, run with {job.density_option}{held} --top 10"
        yield "and no --min-size."
    elif held:
        looser = "Raise --plex" if job.plex else "Lower --gamma"
        yield f"None holds all of those vertices. {looser}, or name fewer with --containing."


def _sizes(run: RunManifest) -> Iterator[str]:
    sizes = [f"{size}: {count:,}" for size, count in run.sizes.items()]
    if len(sizes) > _SIZES_SHOWN:
        sizes[_SIZES_SHOWN - 3 : -2] = ["..."]
    if sizes:
        yield "   ".join(sizes)


def _first_sets(path: Path, count: int | None, shown: int = 3) -> Iterator[str]:
    if count and path.is_file():
        with path.open("rb") as file:
            for labels in map(parse_line, itertools.islice(file, shown)):
                line = f"[{len(labels)}] {', '.join(labels)}"
                yield line if len(line) <= _LINE - 9 else line[: _LINE - 13] + " ..."


def _files(run: RunManifest, folder: Folder) -> Iterator[str]:
    first = folder.work if run.results is None else folder.maximal_file
    yield f"{first}, " + f"{folder.unproved_file}, " * bool(run.unproved) + str(folder.run_file)
    if (run.results or run.unproved) and run.job:
        yield f"To explore them: qcmine report {shlex.quote(str(folder.path))}"
