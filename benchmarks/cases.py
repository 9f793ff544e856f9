"""The cases that benchmarks run, and how their answers are compared."""

import csv
import hashlib
import sys
from pathlib import Path
from typing import NamedTuple

QCMINE = [sys.executable, "-m", "qcmine"]


class Case(NamedTuple):
    graph: Path
    gamma: str
    min_size: int
    fingerprint: str | None = None  # if the answer is known

    def __str__(self) -> str:
        return f"{self.graph.name.split('.')[0]} {self.gamma} {self.min_size}"


def read_cases(data: Path, *kinds: str) -> list[Case]:
    with (data / "cases.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["kind"] in kinds]
    return [
        Case(
            data / "graphs" / row["graph"],
            row["gamma"],
            int(row["min_size"]),
            None if row["fingerprint"] == "-" else row["fingerprint"],
        )
        for row in rows
    ]


def mine_command(case: Case, out: Path) -> list[str]:
    job = ["--gamma", case.gamma, "--min-size", str(case.min_size)]
    return [*QCMINE, "mine", str(case.graph), *job, "--out", str(out), "--quiet"]


def fingerprint_of(results: Path) -> str:
    """Of a file with a set on each line: 16 digits of the SHA-256 of its lines, all sorted."""
    with results.open("rb") as file:
        lines = sorted(b" ".join(sorted(line.split())) + b"\n" for line in file)
    digest = hashlib.sha256()
    for line in lines:
        digest.update(line)
    return digest.hexdigest()[:16]
