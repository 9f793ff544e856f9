"""What a file may not exceed. docs/input.md lists the same figures."""

LINE_BYTES = 16 << 20  # also of one tag in XML, or one token in GML
QUOTED_BYTES = 1 << 20  # a quote that is not closed within this is a stray one
NESTING = 100  # of XML elements and of GML lists
ARCHIVES = 3  # inside one another
VERTICES = 2**31 - 2
WORKBOOK_BYTES = 1 << 30  # unpacked
