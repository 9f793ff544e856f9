"""The nodes on the stack of the biclique search, and the branch from one to the next.

    node:   its fields, the names of its columns unless its parent has them, L, and its entries
    entry:  a thin vertex, and its neighbours in L

The entries of X come first, so a candidate that has been tried joins X where it is.
"""

from qcmine.jit import inline
from qcmine.jit.bits import count_bits, lowest_bit
from qcmine.jit.pointers import Pointer, offset
from qcmine.search.cliques.sets import count_common, covers, put, without_lowest, words_for

WORDS, MEMBERS, COMMON = 0, 1, 2  # the width of a bitset, and the sizes of S and L
# Places in the arena. X starts at FIRST and C at NEXT, with former candidates from TRIED on.
NAMES, COLUMNS, FIRST, TRIED, NEXT, END = 3, 4, 5, 6, 7, 8
FIELDS = 9


@inline
def begin_node(arena: Pointer, at: int, common: int) -> Pointer:
    """Make a node with no entry, whose L is all of its columns. The caller must name those."""
    node, words = offset(arena, at), words_for(common)
    node[WORDS], node[COMMON], node[NAMES] = words, common, at + FIELDS
    node[COLUMNS] = at + FIELDS + common
    node[FIRST] = node[NEXT] = node[END] = node[COLUMNS] + words
    for w in range(words):
        arena[node[COLUMNS] + w] = -1 if 64 * (w + 1) <= common else ~(-1 << (common & 63))
    return node


@inline
def branch(arena: Pointer, node: Pointer, words: int, least: int, members: Pointer) -> bool:
    """Add the next candidate to S, in a child at the node's end. Returns whether that is maximal.

    A vertex needs `least` neighbours in L to stay.
    """
    step, chosen = 1 + words, node[NEXT]
    common, first = offset(arena, chosen + 1), node[FIRST]
    size = count_common(common, common, words)
    node[NEXT] += step
    if size < least or _is_covered(arena, chosen, node[TRIED], chosen, words):
        return False

    child = _child_of(arena, node, words, common, size)
    count, width = node[MEMBERS] + 1, child[WORDS] if words > 1 else words
    members[count - 1] = arena[chosen]
    end = child[FIRST] = child[NEXT] = child[END] + chosen - first + step  # with room for X
    for at in range(chosen + step, node[END], step):
        row = offset(arena, at + 1)
        shared = count_common(row, common, words)
        members[count] = arena[at]
        count += shared == size
        stays = (shared >= least) & (shared < size)
        _copy_entry(offset(arena, at), common, words, offset(arena, end), width, stays)
        end += stays * (1 + width)
        if shared == size == count_common(row, row, words):  # a twin would repeat this branch
            for w in range(words):
                row[w] = 0
    child[MEMBERS], child[END] = count, end
    if end > child[NEXT]:
        _copy_excluded(arena, node, words, child, width, least)
        drop_covered(arena, child, width)
    return True


@inline
def drop_covered(arena: Pointer, node: Pointer, words: int) -> None:
    """A candidate whose neighbours a vertex of X has too is in no maximal biclique of the node."""
    end = node[TRIED] = node[NEXT]
    for at in range(node[NEXT], node[END], 1 + words):
        if not _is_covered(arena, at, node[FIRST], node[NEXT], words):
            for i in range(1 + words):
                arena[end + i] = arena[at + i]
            end += 1 + words
    node[END] = end


@inline
def _is_covered(arena: Pointer, entry: int, first: int, end: int, words: int) -> bool:
    """The last of these entries have the most neighbours, so they are tried first."""
    at = end - 1 - words
    while at >= first and not covers(offset(arena, at + 1), offset(arena, entry + 1), words):
        at -= 1 + words
    return at >= first


@inline
def _copy_excluded(
    arena: Pointer, node: Pointer, words: int, child: Pointer, width: int, least: int
) -> None:
    """X matters only in the candidates' columns. Keep those that no later one covers there."""
    chosen, start = node[NEXT] - 1 - words, child[NEXT]
    common, reach = offset(arena, chosen + 1), offset(arena, child[END])
    for w in range(width):
        reach[w] = 0
    for at in range(child[NEXT], child[END], 1 + width):
        for w in range(width):
            reach[w] |= arena[at + 1 + w]
    for at in range(chosen - 1 - words, node[FIRST] - 1, -1 - words):
        if count_common(offset(arena, at + 1), common, words) >= least:
            copy = start - 1 - width
            _copy_entry(offset(arena, at), common, words, offset(arena, copy), width, True)
            for w in range(width):
                arena[copy + 1 + w] &= reach[w]
            start = start if _is_covered(arena, copy, start, child[NEXT], width) else copy
    child[FIRST] = start


@inline
def _child_of(arena: Pointer, node: Pointer, words: int, common: Pointer, size: int) -> Pointer:
    """If L now fits in fewer words, its columns are numbered anew."""
    if words_for(size) < words:
        child = begin_node(arena, node[END], size)
        list_columns(offset(arena, node[NAMES]), common, words, offset(arena, child[NAMES]))
        return child
    child = offset(arena, node[END])
    child[WORDS], child[COMMON], child[NAMES] = words, size, node[NAMES]
    child[COLUMNS], child[END] = node[END] + FIELDS, node[END] + FIELDS + words
    for w in range(words):
        child[FIELDS + w] = common[w]
    return child


@inline
def _copy_entry(
    entry: Pointer, common: Pointer, words: int, copy: Pointer, width: int, stays: bool
) -> None:
    """A copy that does not stay is overwritten by the next, which spares a branch."""
    copy[0] = entry[0]
    for w in range(width):
        copy[1 + w] = entry[1 + w] & common[w] if width == words else 0
    before = 0
    for w in range(words if stays and width < words else 0):
        word = entry[1 + w] & common[w]
        while word:
            put(offset(copy, 1), before + count_bits(common[w] & ~(-1 << lowest_bit(word))))
            word = without_lowest(word)
        before += count_bits(common[w])


@inline
def list_columns(names: Pointer, columns: Pointer, words: int, out: Pointer) -> None:
    count = 0
    for w in range(words):
        word = columns[w]
        while word:
            out[count], word = names[64 * w + lowest_bit(word)], without_lowest(word)
            count += 1
