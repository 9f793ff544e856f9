"""The items of a kernel's `Workspace.state` that the driver reads and writes.

A kernel numbers its other items from `COMMON_ITEMS` up.
"""

SMALLEST, LARGEST = 0, 1  # the sizes that are sought
NEXT_ROOT, END_ROOT = 2, 3  # the range of roots that have not been begun
TASK_WAITS = 4  # 1 if `Workspace.task` lists a node that is not on the stack yet
DEPTH = 5  # the number of frames on the stack
ARENA_WANTED = 6  # if the arena is shorter than this, it must grow before the search can go on
RESULTS_END = 7  # how much of `Workspace.results` is filled
NODES = 8  # how many nodes have been examined
COMMON_ITEMS = 9

# A kernel's budget counts work in units of some tens of nanoseconds, which is about the time to
# read this many neighbours from a row.
ARCS_A_UNIT = 16
