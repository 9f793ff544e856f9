"""Mine clubs.edges from Python. Run it as `python examples/api.py`; it needs only qcmine."""

from pathlib import Path

import qcmine

clubs = Path(__file__).with_name("clubs.edges")

print("Groups in which everyone knows 80% of the others:")
for members in qcmine.mine(clubs, gamma=0.8, min_size=9):
    print(f"  {len(members)} members: {', '.join(sorted(members))}")

print("The largest that holds amber-heron:")
(largest,) = qcmine.mine(clubs, gamma=0.8, top=1, containing=["amber-heron"])
print(f"  {len(largest)} members: {', '.join(sorted(largest))}")

# Read a graph once for several calls. This takes the reading options, such as min_weight=0.5.
graph = qcmine.read_graph(clubs)
for by in ("cohesion", "size"):
    print(
        f"The first groups by {by}:", [len(found) for found in qcmine.groups(graph, by=by, top=5)]
    )

# Any pairs of hashable objects are a graph, and the same objects come back.
cells = [(row, column) for row in range(3) for column in range(3)]
kings_moves = [(a, b) for a in cells for b in cells if max(abs(a[0] - b[0]), abs(a[1] - b[1])) == 1]
results = qcmine.mine(kings_moves, gamma="3/5", min_size=5, time_limit=60)
print("On a king's moves:", results)
if not results.complete:
    print(f"Time ran out. Results below size {results.complete_from_size} may be missing.")
