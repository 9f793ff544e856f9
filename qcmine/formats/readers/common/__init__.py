"""The readers' helpers. No module here is a format."""
