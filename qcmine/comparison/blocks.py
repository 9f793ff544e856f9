"""The size of the largest quasi-biclique in a small two-mode graph, by branch and bound.

If a vertex has too few neighbours in a set, then every block within the set leaves out that vertex
or a vertex that it misses. The search branches on one of these, and leaves it out first.
"""

from collections.abc import Sequence

from qcmine.comparison.largest import Largest
from qcmine.comparison.masks import component, members_of
from qcmine.job.models import Model
from qcmine.sched.polling import Poll

MOST_WORK = 500_000  # degrees counted in one graph, which is about a second


def largest_block(
    rows: Sequence[int], left: int, model: Model, least: tuple[int, int], poll: Poll
) -> Largest:
    """Of those with `least` members on each side, which is 1 or more. Its size is 0 if none is.

    The first `left` vertices are the left side.
    """
    everyone = (1 << len(rows)) - 1
    sides = (1 << left) - 1, everyone >> left << left
    need = [model.need(size) for size in range(len(rows) + 1)]
    best = work = 0
    stack, has_backtracked = [(everyone, 0)], False  # who may be in the block, and who must
    while stack and not (has_backtracked and work > MOST_WORK):
        poll()
        alive, fixed = stack.pop()
        work += alive.bit_count()
        sizes = [(alive & side).bit_count() for side in sides]
        # The fewest that each side of a larger block can have.
        floors = [
            max(least[s], (fixed & sides[s]).bit_count(), best + 1 - sizes[1 - s]) for s in (0, 1)
        ]
        if fixed & ~alive or sizes[0] < floors[0] or sizes[1] < floors[1]:
            has_backtracked = True
            continue
        degrees = {v: (rows[v] & alive).bit_count() for v in members_of(alive)}
        if hopeless := sum(1 << v for v, d in degrees.items() if d < need[floors[v < left]]):
            stack.append((alive & ~hopeless, fixed))
            continue
        shares = {v: degree / sizes[v < left] for v, degree in degrees.items()}
        if short := [v for v, degree in degrees.items() if degree < need[sizes[v < left]]]:
            worst = min(short, key=shares.__getitem__)
            missed = alive & sides[worst < left] & ~rows[worst]
            choices = missed & ~fixed if fixed >> worst & 1 else 1 << worst
            if choices:
                bit = 1 << min(members_of(choices), key=shares.__getitem__)
                stack += [(alive, fixed | bit), (alive & ~bit, fixed)]
        elif (part := component(rows, alive, alive)) != alive:
            stack += [(alive & ~part, fixed), (part, fixed)]
        else:
            best = alive.bit_count()
    return Largest(best, not stack)
