"""The local search: large quasi-cliques soon, with no proof. docs/methods.md explains it."""
