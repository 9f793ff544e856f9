"""Score and time `qcmine groups` as a whole process, beside ClusterONE if its archive is given.

    python benchmarks/complexes.py known REFERENCE NETWORK... [--unweighted] [--clusterone JAR]
    python benchmarks/complexes.py planted [--unweighted] [--clusterone JAR]
    python benchmarks/complexes.py scale

A reference has a known group on each line. A network has two labels and perhaps a weight.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from matching import known_in, scores_of, sets_in
from overlapping import overlapping_groups
from planted import write_planted
from timing import heading, peak_megabytes, row, seconds_of, spread

DENSITIES_AND_NOISE = [(0.9, 0.5), (0.7, 1), (0.5, 1), (0.7, 4)]
VERTICES_AND_EDGES = [(380_000, 1_650_000), (3_800_000, 16_500_000)]


def groups_command(network, folder):
    command = [sys.executable, "-m", "qcmine", "groups", network]
    return [*command, "--out", folder / "results", "--overwrite", "--quiet"]


def without_weights(network, folder):
    pairs = (line.split()[:2] for line in network.read_text().splitlines())
    plain = folder / "unweighted.txt"
    plain.write_text("".join(" ".join(pair) + "\n" for pair in pairs))
    return plain


def runs_of(command, printed, count):
    """The seconds of each run, after one that fills the caches."""
    for run in range(count + 1):
        with printed.open("w") as file:
            start = time.perf_counter()
            ended = subprocess.run(command, stdout=file, stderr=subprocess.PIPE, text=True)
        if ended.returncode:
            raise SystemExit(f"{command} failed:\n{ended.stderr}")
        if run:
            yield time.perf_counter() - start


def compare(cases, options, folder):
    """Each case is a network and its reference."""
    heading("network", "known", "method", "groups", "matched", "composite", "F", "seconds")
    printed, all_scores = folder / "printed.txt", {}
    for network, reference in cases:
        known = known_in(network, reference)
        given = without_weights(network, folder) if options.unweighted else network
        methods = {"qcmine": (groups_command(given, folder), folder / "results" / "groups.txt")}
        if options.clusterone:
            methods["ClusterONE"] = (["java", "-jar", options.clusterone, given], printed)
        for method, (command, found) in methods.items():
            seconds = spread(runs_of(command, printed, options.runs))
            scores = scores_of(sets_in(found), known)
            all_scores.setdefault(method, []).append(scores)
            row(network.stem, len(known), method, *cells(scores), seconds)
    for method, scores in all_scores.items():
        row("mean", "", method, *cells(np.mean(scores, axis=0)), "")


def cells(scores):
    return [f"{score:.{places}f}" for score, places in zip(scores, (0, 0, 3, 3), strict=True)]


def planted_cases(folder):
    for density, noise in DENSITIES_AND_NOISE:
        weights, groups = overlapping_groups(300, density, noise, seed=2)
        network, reference = folder / f"density {density}, noise {noise}.txt", folder / "known.txt"
        network.write_text("".join(f"{u} {v} {w:.4f}\n" for (u, v), w in weights.items()))
        reference.write_text("".join(" ".join(map(str, group)) + "\n" for group in groups))
        yield network, reference


def scale(options, folder):
    heading("vertices", "edges", "groups", "seconds", "peak MB")
    for vertices, edges in VERTICES_AND_EDGES:
        write_planted(network := folder / "planted.txt", vertices, edges)
        command = groups_command(network, folder)
        peak = peak_megabytes(command)
        seconds = spread(seconds_of(command) for _ in range(options.runs))
        groups = len(sets_in(folder / "results" / "groups.txt"))
        row(f"{vertices:,}", f"{edges:,}", f"{groups:,}", seconds, f"{peak:,.0f}")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("what", choices=["known", "planted", "scale"])
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--unweighted", action="store_true")
    parser.add_argument("--clusterone", type=Path, metavar="JAR")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    if options.what == "known" and len(options.files) < 2:
        parser.error("give a reference and at least one network")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if options.what == "scale":
            scale(options, folder)
        elif options.what == "planted":
            compare(planted_cases(folder), options, folder)
        else:
            reference, *networks = options.files
            compare([(network, reference) for network in networks], options, folder)


if __name__ == "__main__":
    main()
