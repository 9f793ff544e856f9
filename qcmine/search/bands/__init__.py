"""The band search: qcmine's default. docs/methods.md explains it.

Within a band of sizes, a set is a quasi-clique if no member *misses* (is not adjacent to) more than
m other members. Every subset keeps that property. So each band is searched alone, by branch and
bound on small bit matrices.
"""
