"""The answer of a reader's `recognize` function."""

from enum import IntEnum


class Evidence(IntEnum):
    """How strongly the first rows of a file point to a format. The strongest evidence wins."""

    NONE = 0
    WEAK = 1  # the shape of the rows, or the file's suffix, suggests the format
    HEADER = 2  # a header names the columns
    STRONG = 3  # the rows have a structure or a mark that is unlikely in any other format
