"""The band search: qcmine's default. docs/method.md explains it.

Within a band of sizes, "quasi-clique" means "nobody misses more than m fellow members", and that
passes to subsets. So each band is searched alone, by branch and bound on small bit matrices.
"""
