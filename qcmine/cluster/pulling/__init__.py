"""Search on a peer that has no room for the graph's edges.

As in G-thinker, a task pulls rows in a few rounds, saves what it needs of them as its own subgraph,
and then searches that. The subgraph is induced on every vertex that the task's results could hold,
so the usual app runs on it unchanged, and finds what it would in the whole graph.

- `rows` numbers the rows, copies them from the cache, and checks them.
- `neighbourhood` finds the vertices that a task needs.
- `subgraph` builds the subgraph on those, and renumbers tasks to and from it.
- `app` joins these, as an app of the engine.
- `job` decides whether to pull, and makes the workers and their cache.
"""
