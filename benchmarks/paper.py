"""Rerun the paper's experiments on two cores, and rewrite the tables and plots of paper.md.

    pip install -e '.[benchmarks]'
    python benchmarks/paper.py DATA [EXPERIMENT ...]

DATA is the folder with graphs/. Run it with nothing else running; it takes under four minutes.
"""

import argparse
import os
import platform
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil
from cases import QCMINE, Case, mine_command
from paper_measure import Ran, Searched, mining_tasks, run_command, search_alone
from paper_plots import plot_features, plot_timelines
from timing import peak_megabytes

from qcmine.job.mining import RULES

HERE = Path(__file__).parent

GSE1730 = ("gse1730.edges.gz", "0.9", 30)
GSE10158 = ("gse10158.edges.gz", "0.8", 29)
GRQC = ("ca-GrQc.txt", "0.8", 10)
ENRON = ("enron.edges.gz", "0.9", 23)
EMAIL = ("email-Eu-core.txt", "0.9", 24)
STRAGGLER = ("as-caida20071105.txt.gz", "0.6", 33)

ALGORITHM_LIMIT, RULE_LIMIT = 40, 1.5  # seconds of CPU
SCHEDULES = {
    "A_base": ("--decompose", "none"),
    "A_split": ("--decompose", "size"),
    "A_time, τ_time 0.1 s": ("--no-eager-split", "--tau-time", 0.1),
    "the default": (),
}
FEATURES = ("vertices", "edges", "max_degree", "mean_degree", "core")

Table = Iterator[list[object]]  # the first row is the heading


class Experiments:
    """Each public method gives the table of its name on the page."""

    def __init__(self, data: Path, scratch: Path) -> None:
        self._graphs, self._out, self._trace = data / "graphs", scratch / "out", scratch / "trace"
        self._answers: dict[Case, object] = {}

    def algorithms(self) -> Table:
        yield ["graph, γ, size", "results", "Quick", "Quick+", "bands", "Quick ÷ Quick+"]
        for case in map(self._case, (GSE1730, GSE10158, GRQC, EMAIL, STRAGGLER, ENRON)):
            runs = [self._search(case, name, []) for name in ("quick", "quickplus", "bands")]
            quick, plus, bands = runs
            seconds = [figure(run.seconds) if run else f"> {ALGORITHM_LIMIT}" for run in runs]
            gain = figure((quick.seconds if quick else ALGORITHM_LIMIT) / plus.seconds)
            yield [case, f"{sum(bands.sizes.values()):,}", *seconds, "> " * (not quick) + gain]

    def rules(self) -> Table:
        cases = [self._case(job) for job in (GSE1730, GSE10158, GRQC, EMAIL)]
        whole = [self._search(case, "quickplus", []) for case in cases]
        yield ["without", *cases]
        yield ["nothing", *(f"{run.nodes:,} nodes, {figure(run.seconds)} s" for run in whole)]
        for rule in RULES:
            runs = [self._search(case, "quickplus", [rule], RULE_LIMIT) for case in cases]
            yield [f"`{rule}`", *map(ratios, runs, whole)]

    def schedules(self) -> Table:
        yield ["schedule", "wall s", "CPU s", "tasks", "peak MB", "spilled bytes"]
        traces = {}
        for name, options in SCHEDULES.items():
            wall, cpu, run = self._mine(STRAGGLER, *options)
            # The peak in run.json would be this process's, which Linux hands down to a child.
            megabytes = round(peak_megabytes(self._command(STRAGGLER, "--overwrite", *options)))
            counts = (run["tasks"]["run"], megabytes, run["tasks"]["spilled_bytes"])
            yield [name, figure(wall), figure(cpu), *(f"{count:,}" for count in counts)]
            if options:
                traces[name] = self._traced(STRAGGLER, *options)
        plot_timelines(traces, HERE / "paper-schedules.png")

    def grid(self) -> Table:
        times = (5, 0.1, 0.01)
        yield ["τ_split", *(f"τ_time {seconds} s" for seconds in times)]
        for split in (10, 50, 1000):
            options = ("--no-eager-split", "--tau-split", split, "--tau-time")
            runs = [self._mine(STRAGGLER, *options, seconds) for seconds in times]
            yield [split, *(f"{figure(run.wall)} ({figure(run.cpu)})" for run in runs)]

    def building(self) -> Table:
        yield ["graph, γ, size", "τ_time", "tasks", "mining", "building", "splitting", "ratio"]
        for job, tau_time in (*((STRAGGLER, t) for t in (1, 0.1, 0.01, 0.001)), (ENRON, 0.01)):
            tasks = self._traced(job, "--no-eager-split", "--tau-time", tau_time)
            mining, building, splitting = (
                sum(task[f"{part}_seconds"] for task in tasks)
                for part in ("mine", "build", "split")
            )
            figures = map(figure, (mining, building, splitting, mining / building))
            yield [self._case(job), tau_time, f"{len(tasks):,}", *figures]

    def features(self) -> Table:
        tasks = self._traced(ENRON, "--decompose", "none")
        seconds = np.array([max(task["mine_seconds"], 1e-6) for task in tasks])
        columns = {name: np.array([task[name] for task in tasks]) for name in FEATURES}
        plot_features(columns, seconds, HERE / "paper-features.png")
        yield [f"of {len(tasks):,} tasks", "R²", "slowest ten found", "worst underestimate"]
        for name, used in (*((f"`{name}`", [name]) for name in FEATURES), ("all five", FEATURES)):
            logs = [np.log1p(columns[feature]) for feature in used]
            yield [name, *judge_fit(np.column_stack([np.ones(len(tasks)), *logs]), seconds)]

    def expansion(self) -> Table:
        yield ["graph, γ, K", "method", "sizes found (size: count)", "wall s", "CPU s"]
        for graph, gamma, top, choices in (
            ("gse10158.edges.gz", 0.8, 10, [(0.9, 30), (0.85, 30), (0.81, 30), (0.85, 300)]),
            ("wiki-Vote.txt.gz", 0.7, 10, [(0.9, 30), (0.8, 30)]),
        ):
            job = [self._graphs / graph, "--gamma", gamma, "--top", top, "--workers", 2]
            methods = {
                f"{count} kernels at {g}": ["expand", "--kernel-gamma", g, "--kernels", count]
                for g, count in choices
            }
            for method, words in {"exact": ["mine"], **methods}.items():
                command = [*QCMINE, *words, *job, "--quiet", "--out", self._out]
                _, cpu, run = run_command(command, self._out)
                sizes = ", ".join(f"{size}: {count}" for size, count in run["sizes"].items())
                times = map(figure, (sum(run["seconds"].values()), cpu))
                yield [f"{graph.split('.')[0]} {gamma} {top}", method, sizes, *times]

    def _case(self, job: tuple[str, str, int]) -> Case:
        return Case(self._graphs / job[0], *job[1:])

    def _search(
        self, case: Case, algorithm: str, without: list[str], limit: float = ALGORITHM_LIMIT
    ) -> Searched | None:
        """The quickest of three runs, if they are short."""
        runs = [search_alone(case, algorithm, without, limit)]
        if runs[0] is None:
            return None
        self._require_same(case, runs[0].sizes)
        if runs[0].seconds < 0.1:
            runs += [search_alone(case, algorithm, without, limit) for _ in range(2)]
        return min(runs, key=lambda run: run.seconds)

    def _command(self, job: tuple[str, str, int], *options: object) -> list[object]:
        command = mine_command(self._case(job), self._out)
        return [*command, "--algorithm", "quickplus", "--workers", 2, *options]

    def _mine(self, job: tuple[str, str, int], *options: object) -> Ran:
        ran = run_command(self._command(job, *options), self._out)
        self._require_same(self._case(job), {int(size): n for size, n in ran.run["sizes"].items()})
        return ran

    def _traced(self, job: tuple[str, str, int], *options: object) -> list[dict[str, float]]:
        self._mine(job, "--trace", self._trace, *options)
        return mining_tasks(self._trace)

    def _require_same(self, case: Case, sizes: dict[int, int]) -> None:
        if self._answers.setdefault(case, sizes) != sizes:
            raise SystemExit(f"Two runs of {case} disagree.")


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.1f}" if value >= 1 else f"{value:.2g}"


def ratios(run: Searched | None, whole: Searched) -> str:
    if run is None:
        return f"> {figure(RULE_LIMIT / whole.seconds)} in time"
    return f"{figure(run.nodes / whole.nodes)}, {figure(run.seconds / whole.seconds)}"


def judge_fit(inputs: np.ndarray, seconds: np.ndarray) -> list[str]:
    """Of least squares on logarithms, judged on the very tasks that it was fitted to."""
    logs = np.log(seconds)
    fitted = inputs @ np.linalg.lstsq(inputs, logs)[0]
    found = np.intersect1d(fitted.argsort()[-10:], logs.argsort()[-10:])
    r_squared = 1 - (logs - fitted).var() / logs.var()
    return [f"{r_squared:.2f}", str(len(found)), f"{figure(np.exp((logs - fitted).max()))} times"]


def rewrite(name: str, text: str) -> None:
    """Replace what the page has between the two comments of this name."""
    page, marks = HERE / "paper.md", (f"<!-- {name} -->\n", f"<!-- /{name} -->")
    pattern = "(?s)" + ".*?".join(marks)
    new, count = re.subn(pattern, lambda _: f"{marks[0]}\n{text}\n\n{marks[1]}", page.read_text())
    if count != 1:
        raise SystemExit(f"{page} has no place for {name}.")
    page.write_text(new)
    print(text, end="\n\n", flush=True)


def markdown(table: Table) -> str:
    heading, *rows = table
    lines = (heading, ["---"] * len(heading), *rows)
    return "\n".join(f"| {' | '.join(map(str, cells))} |" for cells in lines)


def machine(load: float) -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text() if cpuinfo.exists() else "")
    return (
        f"Measured on {psutil.cpu_count()} cores ({model[1] if model else platform.machine()}) "
        f"with Python {platform.python_version()}. The load average was {load:.1f} at the start."
    )


def main() -> None:
    names = [name for name in vars(Experiments) if not name.startswith("_")]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("experiments", nargs="*", help=f"of {', '.join(names)}; by default all")
    arguments = parser.parse_args()
    if unknown := set(arguments.experiments) - set(names):
        parser.error(f"there is no experiment {unknown.pop()}")
    rewrite("machine", machine(os.getloadavg()[0]))
    with tempfile.TemporaryDirectory() as scratch:
        experiments = Experiments(arguments.data, Path(scratch))
        for name in arguments.experiments or names:
            rewrite(name, markdown(getattr(experiments, name)()))


if __name__ == "__main__":
    main()
