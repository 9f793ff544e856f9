"""Measure each group in other networks."""
