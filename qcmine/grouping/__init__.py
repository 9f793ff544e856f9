"""The ways to find a network's different groups."""
