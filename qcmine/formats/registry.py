"""The table of graph formats, which detection, reading and `--format` all use.

To add a format, write `readers/<name>.py` and add a row to the table. A reader is imported only
when it is needed, so `qcmine --help` can list the formats without importing NumPy.
"""

import importlib
from types import ModuleType
from typing import NamedTuple


class Format(NamedTuple):
    """A graph format. One with no signature and no recognizer is read only with `--format`."""

    name: str  # for --format, and of the module in readers/
    signature: bytes | None = None  # a regular expression that matches the start of such a file
    has_recognizer: bool = False  # whether the module has a `recognize` function
    has_delimiter: bool = False  # whether `info` reports what separates the columns
    takes_columns: bool = False  # whether --columns applies
    takes_weight_column: bool = False  # whether --weight-column applies
    is_binary: bool = False  # whether the signature is of the bytes as they are, before decoding
    zip_member: str | None = None  # of a binary format that is a zip: matches all of its names

    def reader(self) -> ModuleType:
        """Import the format's module."""
        return importlib.import_module(f"qcmine.formats.readers.{self.name}")


# What may come before the keyword that identifies a format.
_COMMENTS = rb"(?:\s++|[#%].*+)*+"
_DIMACS_COMMENTS = rb"(?:\s++|[#%c].*+)*+"
_GML_PREAMBLE = rb'(?:\s++|#.*+|(?!graph\b)\w++[ \t]++(?:"[^"]*+"|[\d.]++))*+'
_XML_PROLOG = rb"(?s:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>)*+"

# If a file fits two formats equally well, the earlier row wins.
_ROWS = (
    Format(
        "edgelist",
        has_recognizer=True,
        has_delimiter=True,
        takes_columns=True,
        takes_weight_column=True,
    ),
    Format("matrix", has_recognizer=True, has_delimiter=True),
    Format("mtx", rb"(?i)\s*+%++ ?MatrixMarket", has_recognizer=True),
    Format("metis", has_recognizer=True),
    Format("fastqc", has_recognizer=True, has_delimiter=True),
    Format("sif", has_recognizer=True, has_delimiter=True),
    Format("adjlist", has_recognizer=True, has_delimiter=True),
    Format("quick", has_delimiter=True),
    Format("graphml", _XML_PROLOG + rb"<(\w+:)?graphml\b", takes_weight_column=True),
    Format("gexf", _XML_PROLOG + rb"<(\w+:)?gexf\b", takes_weight_column=True),
    Format("pajek", rb"(?i)" + _COMMENTS + rb"\*(vertices[ \t]+\d|network\b)"),
    Format("gml", rb"(?i)" + _GML_PREAMBLE + rb"graph\s*+\[", takes_weight_column=True),
    Format("dimacs", rb"(?i)" + _DIMACS_COMMENTS + rb"p[ \t]+[a-z]\S+[ \t]+\d+[ \t]+\d+\s"),
)
FORMATS = {row.name: row for row in _ROWS}
