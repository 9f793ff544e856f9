"""Many hosts: a coordinator, and peers that each run an engine of their own.

To the coordinator a peer is one holder of a lease, and its reports are its workers' reports added
up. The rules know nothing of sockets or clocks: `hub` is the coordinator's side, `spoke` a peer's,
`stealing` the plan and `messages` what they say. `listener` and `line` are the two ends of the
wire, and `coordinator` and `peer` join all that to an engine.
"""
