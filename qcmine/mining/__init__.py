"""The search for maximal sets, largest first: its steps, its journal and its results."""
