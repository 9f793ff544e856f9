"""The results folder on disk. docs/file-formats.md has its format."""
