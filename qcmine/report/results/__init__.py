"""The part of the report that shows the results of `mine`: sizes, regions and a list."""
