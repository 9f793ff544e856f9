"""The engine's real rules on simulated hosts. docs/scaling.md has the method and the figures."""
