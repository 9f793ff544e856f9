"""Many hosts: a coordinator, and peers that each run an engine of their own.

The coordinator treats a peer as one lease holder, whose reports are those of its workers, merged.

- `coordinator_state`, `peer_state` and `stealing` hold the rules, with no sockets or clocks.
- `cache` holds those of a peer that pulls rows, and `caching_pool` joins it to the workers.
- `messages`, `offer` and `frames` define what is sent.
- `listener` and `connection` are the two ends of the `transport`.
- `coordinator` and `peer` connect all this to an engine.
"""
