"""Draw docs/performance.png from the table of peers in docs/performance.md."""

from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).parent.parent / "docs"
PEERS = {"DCFastQC": "one core", "T-thinker": "two cores"}
OURS, THEIRS = "#1b6b7b", "#c2410c"


def rows_of(peer: str) -> list[tuple[str, float, float, bool]]:
    """The case, both times, and whether the peer was stopped."""
    rows = []
    for line in (DOCS / "performance.md").read_text().splitlines():
        cells = [cell.strip() for cell in line.split("|")[1:-1]]
        if cells[1:2] == [peer] and not cells[3].startswith("gives"):
            ours, theirs = (float(cell.removeprefix("over ").split()[0]) for cell in cells[2:4])
            rows.append((cells[0], ours, theirs, cells[3].startswith("over")))
    return rows


def main() -> None:
    tables = {peer: rows_of(peer) for peer in PEERS}
    heights = [len(rows) + 1 for rows in tables.values()]
    figure, plots = plt.subplots(
        len(tables), figsize=(8, 8), height_ratios=heights, sharex=True, layout="constrained"
    )
    for plot, (peer, rows) in zip(plots, tables.items(), strict=True):
        for place, (_, ours, theirs, stopped) in enumerate(rows):
            plot.plot([ours, theirs], [place, place], color="#cccccc", zorder=1)
            plot.scatter(ours, place, color=OURS, label=None if place else "qcmine")
            marker = ">" if stopped else "s"
            plot.scatter(theirs, place, color=THEIRS, marker=marker, label=None if place else peer)
        plot.set_yticks(range(len(rows)), [row[0] for row in rows], fontsize=9)
        plot.set(xscale="log", ylim=(len(rows) - 0.4, -0.6))
        plot.set_title(f"Against {peer} and its filter, on {PEERS[peer]}", loc="left", fontsize=11)
        plot.spines[["top", "right"]].set_visible(False)
        plot.legend(loc="lower left", frameon=False)
    plots[-1].set_xlabel("seconds for the whole process; ▶ was stopped unfinished")
    figure.savefig(DOCS / "performance.png", dpi=90)


if __name__ == "__main__":
    main()
