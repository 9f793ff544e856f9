"""The search for the blocks of a two-mode graph: bicliques, biplexes and quasi-bicliques.

A model is a table, `need[n]`: the fewest neighbours that a member may have if the other side has n
members. It is at least 1, and grows by at most 1 at a time. So the number that a member may *miss*,
`n - need[n]`, never falls either. The rules rely on nothing else.

The two numbers of a step are areas. Its shapes are divided among *boxes* (see boxes.py), and each
box has a *thin* side, on which its roots lie and on which the search branches first.
"""
