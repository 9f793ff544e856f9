"""Results in other programs' formats, and graphs as graph files. Importing this costs nothing."""

FORMATS = ("csv", "jsonl", "gmt", "quick", "graphml", "nodes", "table")
