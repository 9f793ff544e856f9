"""The attributes of a NetworkX graph's nodes, which `annotate` can be asked for by name."""

import sys
from collections.abc import Mapping
from typing import Any, Self


class NodeAttributes:
    """It refers to the graph's nodes and not to its edges, and copies nothing."""

    def __init__(self, nodes: Mapping[Any, Any] | None = None, label: str | None = None) -> None:
        """With `label`, a node's vertex is the value of that attribute."""
        self._nodes, self._label = nodes or {}, label

    @classmethod
    def of(cls, graph: Any, label: str | None) -> Self:
        is_networkx = isinstance(graph, getattr(sys.modules.get("networkx"), "Graph", ()))
        return cls(graph.nodes if is_networkx else None, label)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle leaves them out, as they may be large, or impossible to pickle."""
        return type(self), ()

    def names(self) -> list[str]:
        names = {name: None for data in self._nodes.values() for name in data}
        return [name for name in names if isinstance(name, str)]

    def values(self, name: str) -> list[tuple[Any, Any]]:
        """Each vertex that has the attribute, with its value."""
        return [
            (node if self._label is None else data.get(self._label), data[name])
            for node, data in self._nodes.items()
            if name in data
        ]
