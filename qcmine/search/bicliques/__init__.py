"""The search for all maximal bicliques. It gives no other set, so its results need no lookups.

It branches on the *thin* side. A node has the members S of that side, and their common neighbours
L on the *wide* side. Each other thin vertex has its neighbours in L as a bitset, and is a candidate
in C or excluded in X. Then S and L are a maximal biclique if no other bitset is all of L.

Only vertices with two neighbours in L are kept. A biclique with one wide vertex is a *star*, and is
checked directly.
"""
