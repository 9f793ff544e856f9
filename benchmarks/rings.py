"""Hide rings of accounts in real logs, and score `qcmine groups` by how well it finds them.

    python benchmarks/rings.py scores DATA [--rival COMMAND]
    python benchmarks/rings.py limits DATA [--rival COMMAND]
    python benchmarks/rings.py chance DATA
    python benchmarks/rings.py speed DATA [--rows 100000 1000000 10000000]

A ring scores its best Jaccard index with the accounts of any group. A rival's command gets the path
of a CSV file of accounts and items, and prints a group on each line, with tabs between its labels.
"""

import argparse
import shlex
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from cases import QCMINE
from timing import heading, peak_megabytes, row, seconds_of, spread, timed_run

LOGS = ("election-urls.csv.xz", "ucforum.csv", "marvel.csv.xz")
COLUMNS = ["account", "item", "time"]
WINDOW, MONTH = 60, 30 * 86400
# Accounts, items, and the chance that an account touches an item.
SHAPES = ((8, 10, 0.9), (15, 20, 0.7), (30, 15, 0.6), (50, 30, 0.6), (12, 8, 0.8), (30, 5, 1.0))


class Attack(NamedTuple):
    shapes: tuple[tuple[int, int, float], ...] = SHAPES
    camouflage: int = 1  # other touches for each one in the ring, on items chosen by popularity
    among_top: int | None = None  # the ring's items are among so many of the most popular
    hijacks_top: float = 0  # its accounts are real ones, from this share of the busiest
    shared_accounts: float = 0  # the share that the two rings of a pair have in common
    shared_items: float = 0
    is_timed: bool = False  # it touches each item within one window


TIMED = Attack(tuple((size, 4, 0.9) for size, _, _ in SHAPES), among_top=10, is_timed=True)
LIMITS = {
    "as above": Attack(),
    **{f"camouflage × {times}": Attack(camouflage=times) for times in (4, 16, 32, 64)},
    "hijacked accounts": Attack(hijacks_top=1),
    "hijacked from the busiest 2%": Attack(hijacks_top=0.02),
    "items among the top 300": Attack(among_top=300),
    "items among the top 50": Attack(among_top=50),
    "pairs share half their accounts": Attack(((20, 12, 0.8),) * 6, shared_accounts=0.5),
    "pairs share half their items": Attack(((20, 12, 0.8),) * 6, shared_items=0.5),
    "pairs share half of both": Attack(((20, 12, 0.8),) * 6, shared_accounts=0.5, shared_items=0.5),
    **{f"30 × 20, density {p}": Attack(((30, 20, p),) * 6) for p in (0.5, 0.4, 0.3)},
    **{f"{a} × {i}, complete": Attack(((a, i, 1),) * 6) for a, i in ((4, 4), (4, 3), (3, 3))},
    **{f"{a} × {i}": Attack(((a, i, 0.8),) * 2) for a, i in ((5, 200), (500, 4), (200, 50))},
}


def read_log(path: Path) -> pd.DataFrame:
    log = pd.read_csv(path, keep_default_na=False)
    log.columns = COLUMNS[: log.shape[1]]
    return log.assign(account="a" + log.account.astype(str), item="i" + log.item.astype(str))


def planted(log: pd.DataFrame, attack: Attack, seed: int) -> tuple[pd.DataFrame, list[set[str]]]:
    """The log with the rings in it, and the accounts of each ring."""
    rng, edges = np.random.default_rng(seed), log.drop_duplicates(["account", "item"])
    busiest = edges.account.value_counts().index.to_numpy()
    busiest = busiest[: round(attack.hijacks_top * len(busiest))]
    popular = edges.item.value_counts().index.to_numpy()[: attack.among_top]
    parts, rings, accounts, items = [log], [], np.empty(0, object), np.empty(0, object)
    for number, (size, width, density) in enumerate(attack.shapes):
        fresh = np.array([f"a ring{number}-{k}" for k in range(size)], object)
        pool = busiest if attack.hijacks_top else fresh
        accounts = _drawn(rng, pool, size, accounts, number % 2 * attack.shared_accounts)
        items = _drawn(rng, popular, width, items, number % 2 * attack.shared_items)
        who, what = np.nonzero(rng.random((size, width)) < density)
        ring = pd.DataFrame({"account": accounts[who], "item": items[what]})
        cover = log.sample(attack.camouflage * len(who), replace=True, random_state=rng)
        cover["account"] = np.tile(accounts[who], attack.camouflage)
        if attack.is_timed:
            starts = log.groupby("item").time.min()[items] + rng.integers(MONTH, size=width)
            ring["time"] = starts.to_numpy()[what] + rng.integers(WINDOW, size=len(who))
            cover["time"] += rng.integers(MONTH, size=len(cover))
        parts += [ring, cover]
        rings.append(set(accounts))
    return pd.concat(parts)[COLUMNS[: 2 + attack.is_timed]], rings


def _drawn(rng, pool: np.ndarray, count: int, before: np.ndarray, share: float) -> np.ndarray:
    kept = before[::-1][: round(share * count)]
    pool = pool[~pd.Index(pool).isin(kept)]
    return np.append(kept, rng.choice(pool, count - len(kept), replace=False))


def shuffled(log: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Swap the items of random pairs of edges, unless that would repeat an edge."""
    rng, edges = np.random.default_rng(seed), log.drop_duplicates(["account", "item"])
    accounts, items = pd.factorize(edges.account)[0] << 32, pd.factorize(edges.item)[0]
    for _ in range(30):
        pairs = rng.permutation(len(edges))[: len(edges) // 2 * 2].reshape(2, -1)
        keys = pd.Index(np.append(accounts[pairs] | items[pairs[::-1]], accounts | items))
        pairs = pairs[:, ~keys.duplicated(keep=False)[: pairs.size].reshape(2, -1).any(0)]
        items[pairs] = items[pairs[::-1]]
    return pd.DataFrame({"account": accounts >> 32, "item": items})


def heavy_tailed(rows: int, seed: int = 1) -> pd.DataFrame:
    """Both sides follow power laws. The most popular item has about 2% of the rows."""
    rng = np.random.default_rng(seed)
    accounts, items = (rows // 10 * rng.random((2, rows)) ** [[2], [3.5]]).astype(np.int64)
    log = pd.DataFrame({"account": accounts, "item": items, "time": rng.integers(MONTH, size=rows)})
    return log.astype({"account": "category", "item": "category"}).assign(
        account=lambda log: log.account.cat.rename_categories("a{}".format),
        item=lambda log: log.item.cat.rename_categories("i{}".format),
    )


def score(lines: list[str], rings: list[set[str]]) -> float:
    groups = [{label for label in line.split("\t") if label.startswith("a")} for line in lines]
    return statistics.mean(
        max((len(ring & group) / len(ring | group) for group in groups), default=0)
        for ring in rings
    )


class Trials:
    def __init__(self, arguments: argparse.Namespace, folder: Path) -> None:
        self.arguments, self.file, self.out = arguments, folder / "log.csv", folder / "out"
        self.seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)

    def logs(self) -> Iterator[tuple[str, pd.DataFrame]]:
        for name in LOGS:
            yield name.split(".")[0], read_log(self.arguments.data / "two-mode" / name)

    def command(self, *options: object) -> list[object]:
        output = ["--out", self.out, "--overwrite", "--quiet"]
        return [*QCMINE, "groups", self.file, "--two-mode", *output, *options]

    def groups(self, log: pd.DataFrame, *options: object) -> list[str]:
        log.to_csv(self.file, index=False)
        timed_run(self.command("--shuffles", 0, *options))
        return (self.out / "groups.txt").read_text().splitlines()

    def compare(self, name: str, log: pd.DataFrame, attack: Attack) -> None:
        ours, theirs = [], []
        for seed in self.seeds:
            attacked, rings = planted(log, attack, seed)
            options = ("--window", WINDOW) if attack.is_timed else ()
            ours.append(score(self.groups(attacked, *options), rings))
            if self.arguments.rival:
                _, printed = timed_run([*shlex.split(self.arguments.rival), self.file])
                theirs.append(score(printed.splitlines(), rings))
        rival = f"{statistics.mean(theirs):.2f}" if theirs else "-"
        row(name, f"{statistics.mean(ours):.2f}", f"{min(ours):.2f}", rival)


def scores(trials: Trials) -> None:
    heading("log", "mean", "worst seed", "rival")
    for name, log in trials.logs():
        trials.compare(name, log, Attack())
        if "time" in log:
            trials.compare(f"{name}, timed", log, TIMED)


def limits(trials: Trials) -> None:
    heading("rings", "mean", "worst seed", "rival")
    _, log = next(trials.logs())
    for name, attack in LIMITS.items():
        trials.compare(name, log, attack)


def chance(trials: Trials) -> None:
    heading("log", "groups", "groups in 20 shuffles, in all")
    for name, log in trials.logs():
        false = sum(len(trials.groups(shuffled(log, seed))) for seed in range(20))
        row(name, len(trials.groups(log[COLUMNS[:2]])), false)


def speed(trials: Trials) -> None:
    """The whole command with its defaults, on two workers."""
    heading("log", "rows", "seconds", "peak memory in MB", "score")
    made_up = (("heavy-tailed", heavy_tailed(rows)) for rows in trials.arguments.rows)
    for logs in (trials.logs(), made_up):
        for name, log in logs:
            attacked, rings = planted(log, Attack(), trials.seeds[0])
            attacked.to_csv(trials.file, index=False)
            command = trials.command("--workers", 2)
            memory = peak_megabytes(command)
            seconds = spread(seconds_of(command) for _ in range(trials.arguments.runs))
            found = score((trials.out / "groups.txt").read_text().splitlines(), rings)
            row(name, f"{len(log):,}", seconds, f"{memory:,.0f}", f"{found:.2f}")


def main() -> None:
    benchmarks = {run.__name__: run for run in (scores, limits, chance, speed)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("benchmark", choices=benchmarks)
    parser.add_argument("data", type=Path)
    parser.add_argument("--rival", metavar="COMMAND")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=101)
    parser.add_argument("--rows", type=int, nargs="*", default=[100_000, 1_000_000, 10_000_000])
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        benchmarks[arguments.benchmark](Trials(arguments, Path(folder)))


if __name__ == "__main__":
    main()
