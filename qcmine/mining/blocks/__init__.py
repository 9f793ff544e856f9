"""Run a job for the maximal blocks of a two-mode graph, greatest area first."""
