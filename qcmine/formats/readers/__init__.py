"""One module for each format in `registry.FORMATS`, named after it. Shared code is in `common/`.

Each module has `read(text, sample, edges)`, which adds the file's vertices and edges to `edges`.

A binary format has `read(file, edges)` instead, with a seekable file at its start. `arrays.py`
takes the tables and matrices that it finds there.

If the format's row has `has_recognizer=True`, the module also has
`recognize(sample, suffix, options)`, which returns the `Evidence` that the file is in this format.
Its sample has at least one row, and `suffix` is that of the file's name, in lower case.
"""
