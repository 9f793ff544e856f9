"""The engine's own rules on imagined machines. docs/scaling.md has the method and the figures."""
