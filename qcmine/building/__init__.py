"""The stage between the readers and the graph, which turns the listed pairs into the edges meant.

Nothing here knows of files or options: it takes arrays and numbers, and gives arrays and counts.
"""
