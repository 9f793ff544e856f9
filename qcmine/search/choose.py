"""The former home of `search_for`."""

from qcmine.search.registry import search_for

__all__ = ["search_for"]
