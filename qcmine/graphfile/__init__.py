"""qcmine's own graph file, .qcg. docs/file-formats.md specifies it.

- `archive.py` is the container: a zip of arrays, with a checksum for each block.
- `lists.py` reads a list for each vertex from two of those arrays.
- `write.py` lays a graph out in it, and `read.py` takes out the part that a job needs.
- `rows.py` and `moves.py` have what both do to a batch of rows.
"""
