"""The search for maximal cliques, which is the default at γ = 1. docs/methods.md explains it.

It is Bron and Kerbosch's backtracking with Tomita's pivot, on a small bit matrix for each root of
the peeling order. A node has the members S, the extension set C and the excluded X. Every vertex of
C and X is adjacent to all of S. The node stands for the maximal cliques between S and S ∪ C.

A clique is maximal if no one vertex extends it, and X has every vertex outside C that might. So
this search emits only maximal cliques.
"""
