"""Limits on the input. docs/input.md lists the same figures."""

LINE_BYTES = 16 << 20  # also of one tag in XML, or one token in GML
QUOTED_BYTES = 1 << 20  # a quote must be closed within this many bytes
NESTING = 100  # of XML elements and of GML lists
ARCHIVES = 3  # nested in one another
VERTICES = 2**31 - 2
WORKBOOK_BYTES = 1 << 30  # unpacked
