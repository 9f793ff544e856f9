"""The Python API: the caller's objects in, and the same objects out."""
