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
    has_attributes: bool = False  # whether --label-attribute applies
    is_binary: bool = False  # whether the signature is of the bytes as they are, before decoding
    zip_member: str | None = None  # of a binary format that is a zip: matches all of its names

    def reader(self) -> ModuleType:
        """Import the format's module."""
        return importlib.import_module(f"qcmine.formats.readers.{self.name}")


# What may come before the keyword that identifies a format.
_COMMENTS = rb"(?:\s++|[#%].*+)*+"
_DIMACS_COMMENTS = rb"(?:\s++|[#%c].*+)*+"
_GML_PREAMBLE = rb'(?:\s++|#.*+|(?!graph\b|\d)\w++[ \t]++(?:"[^"]*+"|[\d.]++))*+'
_XML_PROLOG = rb"(?s:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>)*+"
_PAJEK_PREAMBLE = rb"(?:\s++|[#%].*+|\*(?!vertices|network)[a-z]++[ \t].*+)*+"
_DL_KEYWORD = rb"(n[rcm]?|format|diagonal)[ \t]*+=|(\w++ )?labels[ \t]*+(:|embedded)"
_DL_BARE_SIZE = rb"nr? \d++(?s:.){0,1000}?\bdata:"
# The length of the preamble, and its comments. Only 512 bytes of a binary file are examined.
_DIMACS_BINARY = (
    rb"(?=((?s:.){512})?)\d{2,5}\n(?:c\b.*+\n)*+(?:p (edge|col) +\d|(?(1)(c.*+)?\Z|(?!)))"
)


def _with_attributes(name: str, signature: bytes | None = None) -> Format:
    """A format that lists nodes and edges, each with named attributes."""
    return Format(name, signature, not signature, takes_weight_column=True, has_attributes=True)


def _of_arrays(name: str, signature: bytes | None, zip_member: str | None = None) -> Format:
    """A binary format that holds a matrix or a table."""
    options = {"takes_columns": True, "takes_weight_column": True, "is_binary": True}
    return Format(name, signature, zip_member=zip_member, **options)


# If a file fits two formats equally well, the earlier row wins.
_ROWS = (
    Format(
        "edgelist",
        has_recognizer=True,
        has_delimiter=True,
        takes_columns=True,
        takes_weight_column=True,
    ),
    Format("mitab", has_recognizer=True, takes_weight_column=True),
    Format("matrix", has_recognizer=True, has_delimiter=True),
    Format("mtx", rb"(?i)\s*+%++ ?MatrixMarket", has_recognizer=True),
    Format("metis", has_recognizer=True),
    Format("fastqc", has_recognizer=True, has_delimiter=True),
    Format("sif", has_recognizer=True, has_delimiter=True),
    Format("adjlist", has_recognizer=True, has_delimiter=True),
    Format("quick", has_delimiter=True),
    _with_attributes("graphml", _XML_PROLOG + rb"<(\w+:)?graphml\b"),
    _with_attributes("gexf", _XML_PROLOG + rb"<(\w+:)?gexf\b"),
    Format("pajek", rb"(?i)" + _PAJEK_PREAMBLE + rb"\*(vertices[ \t]+\d|network\b)"),
    _with_attributes("gml", rb"(?i)" + _GML_PREAMBLE + rb"graph\s*+\["),
    Format(
        "dimacs",
        rb"(?i)" + _DIMACS_COMMENTS + rb"p[ \t]+[a-z]\S+[ \t]+\d+[ \t]+\d+\s",
        has_recognizer=True,
    ),
    _with_attributes("json", rb'\s*+(\{\s*+"[^"]*+"\s*+:|\[\s*+[\[{])')._replace(
        takes_columns=True
    ),
    _with_attributes("gdf", rb"(?i)" + _COMMENTS + rb"(node|edge)def>"),
    _with_attributes("tgf"),
    Format(
        "dl",
        rb"(?i)\s*+dl[\s,]++(" + _DL_KEYWORD + rb"|" + _DL_BARE_SIZE + rb")",
        takes_weight_column=True,
    ),
    Format("lgl", has_recognizer=True),
    Format("graph6", rb">>(graph|sparse|digraph)6<<|[:&]?~[?-~]{1000}", has_recognizer=True),
    Format("dimacsb", _DIMACS_BINARY, is_binary=True),
    _of_arrays("parquet", rb"PAR1\x15"),  # PAR1 alone could be a label
    _of_arrays("npy", rb"\x93NUMPY"),
    _of_arrays("npz", None, zip_member=r".*\.npy$"),
    # The name of its first member marks even a file that is cut short.
    Format(
        "qcg",
        rb"(?s)PK\x03\x04.{26}qcmine-graph\.version",
        is_binary=True,
        zip_member=r"qcmine-graph\.|.*\.npy$",
    ),
)
FORMATS = {row.name: row for row in _ROWS}
