"""Recognize the usual names of the columns of an edge table."""

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import pairwise

from qcmine.formats.tables.dialects import BIOGRID_SYMBOLS

COLUMNS = 200  # only this many columns are searched for a header and the ends

# In order of preference, as `plain` spells them.
WEIGHTS = (
    *("weight", "weights", "edgeweight", "combinedscore", "score", "value", "correlation", "corr"),
    *("cor", "similarity", "strength", "confidence", "w"),
)
INDEXES = ("", "unnamed0", "index", "id", "edgeid", "suid", "row", "no")
KINDS = ("interaction", "interactiontype", "type", "relation", "relationship", "edgetype")
_KIND_WORDS = ("type", "kind", "category", "class", "sign", "method", "evidence")

# What a column of numbers holds if its name has one of these words.
_MEASURES = {
    "p-values": r"(adj|adjusted|raw|corrected)?[pqe]val(ue)?s?(adj)?|p|q|padj|adjp|fdr|fwer",
    "distances": r"dist|distances?|dissimilarity|cost|length|km|miles|ranks?",
    "times": r"(unix|date)?time(stamp)?s?|t|ts|dates?|years?|months?|days?|epoch|when|since",
    "ids": r"u{0,2}ids?|pmids?|pubmed|taxid|index|idx|key",
}
_STRENGTHS = (
    r"weights?|scores?|corr?|correlation|similarity|strength|confidence|counts?|n|num|log\d*"
    r"|amounts?"
)

_VERTEX_WORDS = (
    "node|vertex|id|name|label|gene|protein|symbol|interactor|partner|user|item|person|author"
    "|actor|character|word|term|entity|species|drug|city|country|airport|station|account|page"
    "|paper|movie|member|friend|neighbou?r|regulator|tf|var|col|column|end|endpoint|index|idx"
    "|participant|accession|compound|disease|molecule|metabolite|player|team|company|host"
)
_STEM = re.compile(rf"(?:{_VERTEX_WORDS}){{0,3}}")
_ROLES = (
    *(("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("src", "tgt")),
    *(("src", "trg"), ("src", "target"), ("source", "destination"), ("source", "dest")),
    *(("origin", "destination"), ("origin", "dest"), ("start", "end"), ("tail", "head")),
    *(("sender", "receiver"), ("sender", "recipient"), ("bait", "prey"), ("parent", "child")),
    *(("follower", "followee"), ("citing", "cited"), ("ego", "alter"), ("subject", "object")),
)
# The first ten pairs always name the ends. The later ones could be labels, or other columns.
_SURE_ROLES = 10
_SUFFIXES = (("1", "2"), ("a", "b"), ("0", "1"), ("i", "j"), ("u", "v"), ("x", "y"))


def plain(name: str) -> str:
    """The name in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def words_of(name: str) -> list[str]:
    """The words of a name such as `adj.P.Val` or `geneId2`, in lower case."""
    return [w.casefold() for w in re.findall(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+", name)]


def is_strength(name: str) -> bool:
    """Whether the name says that greater numbers mean a closer tie, as `-log10(p)` does."""
    return any(re.fullmatch(_STRENGTHS, word) for word in words_of(name))


def measure_of(name: str) -> str | None:
    """What a column of this name holds if not strengths: p-values, distances, times or ids."""
    if is_strength(name):
        return None
    words = words_of(name)
    spellings = [plain(name), *(w for w in words if len(w) > 1), *map("".join, pairwise(words))]
    found = (k for k, word in _MEASURES.items() if any(re.fullmatch(word, s) for s in spellings))
    return next(found, None)


def find_name(wanted: Iterable[str], names: list[str]) -> int | None:
    """The index in `names` of the first wanted name that is there. `wanted` must be `plain`."""
    plains = [plain(name) for name in names]
    return next((plains.index(name) for name in wanted if name in plains), None)


def find_key(wanted: str, keys: Collection[str]) -> str | None:
    """The key with this name: exactly, or else in another letter case or punctuation."""
    if wanted in keys:
        return wanted
    spellings = (str.casefold, plain)
    return next((k for s in spellings for k in keys if s(k) == s(wanted) != ""), None)


def is_column_word(name: str) -> bool:
    """Whether the name is a word such as gene or node, which is unlikely to be a label."""
    return re.fullmatch(rf"(?:{_VERTEX_WORDS}|source|target){{1,3}}s?", plain(name)) is not None


def is_attribute(name: str) -> bool:
    """Whether the name is that of a weight, another measure or a kind of edge."""
    last = "".join(words_of(name)[-1:])
    is_measure = measure_of(name) not in (None, "ids") or is_strength(name)
    return is_measure or plain(name) in (*WEIGHTS, *KINDS) or last in _KIND_WORDS


def is_usual_name(name: str) -> bool:
    """Whether the name is one such as Weight or Type, which is unlikely to be a label."""
    return len(name) > 3 and plain(name) in (*WEIGHTS, *KINDS, *_KIND_WORDS, "label")


def are_paired(one: str, other: str) -> bool:
    """Whether two names are the same but for a mark of the side, as gene1_id and gene2_id are."""
    first, second = words_of(one), words_of(other)
    if not first or not second:
        return False
    if second in (first, [*first, "1"]):  # pandas and R tell a repeated name apart with ".1"
        return True
    differences = [(a, b) for a, b in zip(first, second, strict=False) if a != b]
    is_one_word = len(first) == len(second) > 1 and len(differences) == 1
    return is_one_word and differences[0] in (*_SUFFIXES, *_ROLES)


def is_in_series(second: str, names: list[str]) -> bool:
    """Whether another name goes on counting after the second of a pair, as V3 does after V2."""
    stem, last = plain(second)[:-1], plain(second)[-1:]
    return last in ("1", "2", "b") and stem + chr(ord(last) + 1) in map(plain, names[:COLUMNS])


def distinctive_ends(names: list[str]) -> tuple[int, int] | None:
    """As `likely_ends`, but not the first two of a series."""
    ends = likely_ends(names)
    return None if ends is None or is_in_series(names[ends[1]], names) else ends


def is_ambiguous_role(name: str) -> bool:
    """Whether the name is one such as start or subject, which other columns than ends have too."""
    return plain(name) in ("start", "subject")


def sure_ends(names: list[str]) -> tuple[int, int] | None:
    """The two columns with names like Source and Target, which are hardly ever labels."""
    names = names[:COLUMNS]
    return _first_pair(names, _role_pairs(names, _ROLES[:_SURE_ROLES]))


def likely_ends(names: list[str]) -> tuple[int, int] | None:
    """As `sure_ends`, but names like gene1 and gene2 count too."""
    names = names[:COLUMNS]
    return (
        sure_ends(names)
        or _first_pair(names, _suffixed_pairs(names))
        or _first_pair(names, _role_pairs(names, _ROLES[_SURE_ROLES:]))
    )


def _first_pair(names: list[str], pairs: Iterable[tuple[str, str]]) -> tuple[int, int] | None:
    places = {plain(name): place for place, name in reversed(list(enumerate(names)))}
    return next(((places[a], places[b]) for a, b in pairs if a in places and b in places), None)


def _role_pairs(names: list[str], roles: tuple[tuple[str, str], ...]) -> Iterator[tuple[str, str]]:
    """Pairs of names to look for: the roles, and compounds such as source_id and target_id."""
    yield BIOGRID_SYMBOLS
    yield from roles
    for name in names:
        words, whole = re.split(r"[\W_]+", name.casefold()), plain(name)
        for one, other in roles:
            if one in whole and (one in words or _STEM.fullmatch(whole.replace(one, "", 1))):
                yield whole, whole.replace(one, other, 1)


def _suffixed_pairs(names: list[str]) -> Iterator[tuple[str, str]]:
    """Pairs of names to look for that differ in a suffix, such as gene1 and gene2."""
    for name in map(plain, names):
        for one, other in _SUFFIXES:
            stem = name.removesuffix(one)
            if stem and stem != name and (stem in ("v", "n", "x") or _STEM.fullmatch(stem)):
                yield name, stem + other
    yield from (("u", "v"), ("i", "j"))
