"""The former home of the registry."""

from qcmine.search.registry import checked_spec, name_of, reach_of

__all__ = ["checked_spec", "name_of", "reach_of"]
