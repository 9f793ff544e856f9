"""The part of the report that shows groups: a map and a table."""
