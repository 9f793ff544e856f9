"""What the benchmarks of run.py share: their cases, and runs whose answers are checked."""

import argparse
import json
import shutil
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from cases import QCMINE, Case, fingerprint_of, mine_command, read_cases
from peers import DCFastQC, TThinker, Yardstick
from timing import ratio, row, seconds_of, spread

EXAMPLE = Case(Path(__file__).resolve().parent.parent / "examples/clubs.edges", "0.8", 6)
SEARCH_BOUND = ("brock200_2.edges", "0.8", "23")  # some ten seconds of search, and no results


class Bench:
    def __init__(self, arguments: argparse.Namespace, scratch: Path) -> None:
        self.arguments, self.scratch, self.out = arguments, scratch, scratch / "results"
        self.repeats = range(arguments.repeats)
        self._checked: dict[Case, dict[str, int]] = {}

    def cases(self, *kinds: str, default: tuple[str, str, str] = SEARCH_BOUND) -> list[Case]:
        """Those that were asked for, or else these kinds, or else the default."""
        data, kinds = self.arguments.data.resolve(), self.arguments.kinds or kinds
        if kinds and not self.arguments.case:
            return read_cases(data, *kinds)
        given = self.arguments.case or [default]
        return [Case(data / "graphs" / graph, gamma, int(size)) for graph, gamma, size in given]

    def peers(self) -> list:
        kinds = {"yardstick": Yardstick, "dcfastqc": DCFastQC, "tthinker": TThinker}
        given = {kind: getattr(self.arguments, name) for name, kind in kinds.items()}
        return [kind(*map(Path.resolve, paths)) for kind, paths in given.items() if paths]

    def timed(self, command: list[object]) -> float:
        shutil.rmtree(self.out, ignore_errors=True)
        return seconds_of(command)

    def mine(self, case: Case, workers: int = 1) -> float:
        return self.mine_with(case, "--workers", workers)

    def mine_with(self, case: Case, *options: object) -> float:
        """The first answer to a case must be the known one, and later ones the same bytes."""
        seconds = self.timed([*mine_command(case, self.out), *options])
        if case not in self._checked and case.fingerprint:
            require(fingerprint_of(self.out / "maximal.txt") == case.fingerprint, case)
        require(self._checked.setdefault(case, self.run["maximal"]) == self.run["maximal"], case)
        return seconds

    def other(self, command: list[object]) -> float:
        """The same command, in the qcmine that --other names."""
        shutil.rmtree(self.out, ignore_errors=True)
        python = Path(self.arguments.other).absolute()
        return seconds_of([python, "-m", "qcmine", *command[len(QCMINE) :]], self.scratch)

    def in_turn_with_other(self, case: Case, workers: int, turns: int) -> list[str]:
        """This qcmine's seconds, the other's, and their ratio. Their answers must agree."""
        command = [*mine_command(case, self.out), "--workers", workers]
        pairs = []
        for _ in range(1 + turns):  # the first warms both caches
            seconds, answer = self.other(command), self.run["maximal"]
            pairs.append((self.mine(case, workers), seconds))
            require(self.run["maximal"] == answer, case)
        ours, theirs = zip(*pairs[1:], strict=True)
        return [spread(ours), spread(theirs), ratio(ours, theirs)]

    @property
    def run(self) -> dict:
        return json.loads((self.out / "run.json").read_text())

    @property
    def sizes(self) -> Counter[int]:
        return Counter({int(size): count for size, count in self.run["sizes"].items()})

    def beside(self, case: Case, peer) -> None:
        """One row of qcmine against a peer, on as many cores."""
        with tempfile.TemporaryDirectory(dir=self.scratch) as name:
            folder, ours, theirs, limit = Path(name), [], [], self.arguments.limit
            peer.prepare(case, folder)
            try:
                for _ in self.repeats:
                    ours.append(self.mine(case, peer.workers))
                    theirs.append(peer.run(case, folder, limit))
                    if theirs[-1] > limit / 3:  # a long run is steady enough
                        break
            except subprocess.TimeoutExpired:
                row(
                    case, peer.name, spread(ours), f"over {limit:g}", f"over {limit / ours[-1]:.3g}"
                )
                return
            answer = peer.answer(folder)
        if answer == self.sizes:
            row(case, peer.name, spread(ours), spread(theirs), ratio(theirs, ours))
        else:
            row(
                case,
                peer.name,
                spread(ours),
                f"gives {answer.total():,}",
                f"not {self.sizes.total():,}",
            )


def require(holds: bool, case: Case) -> None:
    if not holds:
        raise SystemExit(f"{case}: the answer is wrong")
