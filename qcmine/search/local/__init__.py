"""The local search: large quasi-cliques soon, with no proof. docs/method.md explains it."""
