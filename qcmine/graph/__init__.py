"""The graph in memory: adjacency, labels and cores."""
