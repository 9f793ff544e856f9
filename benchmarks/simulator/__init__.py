"""The engine's real rules on simulated hosts. benchmarks/simulation.md has the method."""
