"""Read graph files. The entry point is `read.read_graph`.

- `text/` turns a file's bytes into rows of cells.
- `tables/` decides what each column of a table holds.
- `readers/` has one module for each format that `registry.py` lists.
"""
