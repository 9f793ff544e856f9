"""Results in other programs' formats. Importing this costs nothing."""

FORMATS = ("csv", "jsonl", "gmt", "quick", "graphml", "nodes")
