"""Limits on the input. docs/input.md lists the same figures."""

LINE_BYTES = 16 << 20  # also of one tag in XML, or one token in GML
QUOTED_BYTES = 1 << 20  # a quote must be closed within this many bytes
NESTING = 100  # of XML elements and of GML lists
ARCHIVES = 3  # nested in one another
VERTICES = 2**31 - 2
WORKBOOK_BYTES = 1 << 30  # unpacked
# A container may unpack to this many bytes, or to this many times its size. Real edge lists reach
# a ratio of about 25, and blank lines or one repeated edge reach 1,000 even with gzip.
UNPACKED_BYTES = 128 << 20
UNPACKED_RATIO = 250
UNPACKED_ARRAY_BYTES = 1 << 30  # for .npz: a dense matrix is mostly zeros, and quick to read
