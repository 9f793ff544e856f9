"""Draw the plots of docs/benchmarks.md from its tables.

An image in docs/plots/ shows the first table below it: a line for each row, with qcmine's time and
the rival's. The columns before the first of times name the row, apart from those of the answer.
"""

import itertools
import re
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt
from matplotlib.ticker import FormatStrFormatter, NullFormatter

DOCS = Path(__file__).parent.parent / "docs"
ANSWERS = ("size", "results", "cliques")
OURS, THEIRS = "#1b6b7b", "#c2410c"


class Row(NamedTuple):
    name: str
    ours: str
    theirs: str


def rows_of(text: str) -> tuple[str, list[Row]]:
    """The rival's name and the rows, of the first table in the text."""
    lines = re.search(r"(^\|.*\n)+", text, re.MULTILINE)[0].splitlines()
    head, _, *body = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    ours, *_, theirs = (i for i, title in enumerate(head) if title.endswith(", s"))
    names = [i for i in range(ours) if head[i] not in ANSWERS]
    rows = [Row(", ".join(cells[i] for i in names), cells[ours], cells[theirs]) for cells in body]
    return head[theirs].removesuffix(", s"), rows


def seconds_in(cell: str) -> float:
    return float(cell.removeprefix("over ").split()[0])


def draw(rival: str, rows: list[Row], path: Path) -> None:
    figure, plot = plt.subplots(figsize=(8, 1.1 + 0.22 * len(rows)), layout="constrained")
    for place, row in enumerate(rows):
        plot.plot([seconds_in(row.ours), seconds_in(row.theirs)], [place] * 2, color="#cccccc")
        for cell, colour, shape in ((row.ours, OURS, "o"), (row.theirs, THEIRS, "s")):
            plot.plot(seconds_in(cell), place, ">" if "over" in cell else shape, color=colour)
    for name, colour, shape in (("qcmine", OURS, "o"), (rival, THEIRS, "s")):
        plot.plot([], shape, color=colour, label=name)
    plot.set_yticks(range(len(rows)), [row.name for row in rows], fontsize=9)
    plot.set(xscale="log", ylim=(len(rows) - 0.4, -0.6))
    plot.xaxis.set_major_locator(plt.LogLocator(subs=(1, 3)))
    plot.xaxis.set(major_formatter=FormatStrFormatter("%g"), minor_formatter=NullFormatter())
    was_stopped = any("over" in cell for cell in itertools.chain(*rows))
    plot.set_xlabel("seconds for the whole process" + "; ▶ was stopped unfinished" * was_stopped)
    plot.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    figure.savefig(path, dpi=90)


def main() -> None:
    text = (DOCS / "benchmarks.md").read_text()
    for image in re.finditer(r"\]\((plots/\S+\.png)\)", text):
        draw(*rows_of(text[image.end() :]), DOCS / image[1])


if __name__ == "__main__":
    main()
