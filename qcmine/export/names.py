"""What the name of an output file promises about its contents."""

from pathlib import PurePath

from qcmine.wording import printable

# Other programs choose how to open a file by these. A suffix such as .txt promises nothing.
_TABLES = ("csv", "tsv", "xlsx", "xls", "ods", "parquet")
_PICTURES = ("svg", "png", "pdf")
_ARCHIVES = ("gz", "bz2", "xz", "zip")
_PROMISING = {*_TABLES, *_PICTURES, *_ARCHIVES, "jsonl", "gmt", "graphml", "gexf", "html"}


def suffix_of(output: str) -> str:
    return PurePath(output).suffix.lower().removeprefix(".")


def table_kind(output: str) -> str:
    """How a table is written under this name: as "xlsx", "csv" or "tsv"."""
    return suffix if (suffix := suffix_of(output)) in ("xlsx", "csv") else "tsv"


def misnaming(output: str, kind: str) -> str | None:
    """A warning, if the name promises other contents than those of a file that ends in `kind`."""
    if (suffix := suffix_of(output)) == kind or suffix not in _PROMISING:
        return None
    way_out = f"Give it a name that ends in .{kind}."
    if kind == "html" and suffix in _PICTURES:
        way_out += ' For a picture of the map, open the page and press "Save as SVG".'
    return f"{printable(output)} is written as a .{kind} file, and not as .{suffix}. {way_out}"
