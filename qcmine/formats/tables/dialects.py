"""The conventions of the sites that publish tables of edges, such as KONECT and BioGRID.

Each site is a row of the table below, and the code that reads a table asks only for its fields.
"""

import re
from collections.abc import Collection
from typing import NamedTuple


class TableDialect(NamedTuple):
    """What is known of a table beyond its cells. Names are spelled as by `names.plain`."""

    comment: str = ""  # a regular expression that matches a comment at the top of such a file
    declared_edges: str | None = None  # one that finds the number of edges in those comments
    has_ends_first: bool = False
    is_undirected: bool = False
    is_two_mode: bool = False
    has_quotes: bool = True  # if not, a quote between tabs is an ordinary character
    missing_ends: tuple[str, ...] = ()  # further cells that stand for no end
    adds_up_repeats: bool = False  # whether a pair's weight is the sum of its rows
    warning: str | None = None


_KONECT = TableDialect(
    declared_edges=r"\A%\s*(?:a?sym|bip)\b.*\n%\s*(\d{1,18})\s+\d+\s+\d+", has_ends_first=True
)
# KONECT's first comment has two words: the kind of graph, and the meaning of the third column.
_KONECT_GRAPHS = {
    "asym": _KONECT,
    "sym": _KONECT._replace(is_undirected=True),
    "bip": _KONECT._replace(is_undirected=True, is_two_mode=True),
}
_KONECT_REMOVALS = (
    "In KONECT's dynamic networks, a row with -1 removes an edge. That was not done: every pair"
    " that was ever joined is an edge."
)

# The first row that matches is taken.
_DIALECTS = (
    *(
        row
        for word, konect in _KONECT_GRAPHS.items()
        for row in (
            konect._replace(comment=rf"%\s*{word}\s+dynamic", warning=_KONECT_REMOVALS),
            konect._replace(comment=rf"%\s*{word}\s+(positive|multi)", adds_up_repeats=True),
            konect._replace(comment=rf"%\s*{word}\b"),
        )
    ),
    TableDialect("#BioGRID", has_quotes=False, missing_ends=("-",)),
    TableDialect(  # SNAP
        r"(?i)#\s*nodes:", declared_edges=r"(?im)^#\s*nodes:\s*\d+,?\s+edges:\s*(\d{1,18})\b"
    ),
)

# BioGRID's columns are known by their names, which outlast its comment when a table is saved again.
BIOGRID_SYMBOLS = ("officialsymbolinteractora", "officialsymbolinteractorb")
BIOGRID_IDS = ("biogrididinteractora", "biogrididinteractorb")
BIOGRID_ORGANISMS = (
    ("organismidinteractora", "organismidinteractorb"),
    ("organisminteractora", "organisminteractorb"),
)

# MovieLens has no comment, and at times no header. A row is a user, a film, stars and a time.
MOVIELENS_STARS = frozenset(half / 2 for half in range(1, 11))


def dialect_of(comments: Collection[str]) -> TableDialect:
    """The dialect that these comments announce, or else that of a plain table."""
    matching = (row for row in _DIALECTS if any(re.match(row.comment, c) for c in comments))
    return next(matching, TableDialect())
