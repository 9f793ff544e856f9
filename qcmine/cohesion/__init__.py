"""Find groups that are dense inside and well apart from the rest. See docs/methods.md."""
