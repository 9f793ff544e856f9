"""The results folder on disk. docs/results.md has its format."""
