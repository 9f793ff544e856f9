"""The search for one largest clique: branch and bound on each root's later neighbours.

docs/methods.md explains it.
"""
