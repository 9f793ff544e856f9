"""A second opinion on maximal.txt, from the definitions.

It shares no code with the search, the filter or the writer, and compiles nothing: it has its own
reading of a line and its own degree bound, and counts in whole numbers.
"""
