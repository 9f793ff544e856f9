"""Notice two ends that are different kinds of thing, such as users and movies."""

from collections.abc import Sequence

from qcmine.formats.context import ReadContext
from qcmine.formats.tables import names
from qcmine.formats.tables.columns import MANY_ROWS, Column
from qcmine.formats.tables.dialects import MOVIELENS_STARS
from qcmine.formats.tables.sample import SAMPLE_ROWS, TITLES
from qcmine.formats.weights import column_title
from qcmine.wording import option

_PEOPLE = (
    "user|person|author|actor|member|customer|client|student|player|reviewer|employee|patient"
    "|buyer|voter|director|account|card"
)
# Words in one entry may name the same vertices. Those in two entries do not.
_KINDS = (
    _PEOPLE,
    "item|product|movie|film|book|song|track|artist|anime|game|business|venue|recipe|joke",
    "paper|article|publication|document|doc|page|post|link|url|domain|forum|thread",
    "group|club|team|company|project|repo|course|event|order|basket|session|merchant|shop|store",
    "device|ip",
    "gene|protein",
    "drug|compound",
    "disease",
    "word|term|tag|hashtag",
)
_FIRST_IDS = 1000  # two sides that both start below this will meet further down


def check_sides(columns: list[Column], ends: tuple[int, int], context: ReadContext) -> None:
    """Warn if the rows are ratings, and one number may stand for a rater and for a rated thing."""
    if max(ends) >= len(columns) or context.options.is_two_mode:
        return
    one, other = (columns[end] for end in ends)
    if not (one.has_integers and other.has_integers):
        return
    first, second = (column.name or str(column.place + 1) for column in (one, other))
    lows, highs = ([pick(c.numbers) for c in (one, other)] for pick in (min, max))
    may_meet = max(lows) <= min(highs) or (
        max(lows) < _FIRST_IDS and len(one.cells) >= SAMPLE_ROWS - TITLES
    )
    rest = [column for column in columns if column.place not in ends]
    if may_meet and _are_ratings(one, other, rest) and not name_two_kinds(first, second):
        warn_of_merged_sides(first, second, context)


def warn_of_merged_sides(first: str, second: str, context: ReadContext) -> None:
    context.warn(
        f"The ends, {column_title(first)} and {column_title(second)}, seem to be different"
        " things, but a label that is in both was read as one vertex. To keep them apart,"
        f" pass {option('two_mode', True)}."
    )


def name_two_kinds(first: str, second: str) -> bool:
    one, other = _kinds_in(first), _kinds_in(second)
    return bool(one and other) and one.isdisjoint(other)


def _kinds_in(name: str) -> set[str]:
    words = names.words_of(name)
    stems = {*words, *(word.removesuffix("id").removesuffix("s") for word in words)}
    stems |= {word.removesuffix("id") for word in words}
    return {kind for kind in _KINDS if not stems.isdisjoint(kind.split("|"))}


def _are_ratings(one: Column, other: Column, rest: Sequence[Column]) -> bool:
    """Whether the rows give stars: by the column's name, or else as in MovieLens, with a time."""
    if one.name is not None:
        is_rated = any(names.plain(column.name or "") in ("rating", "stars") for column in rest)
        return is_rated and not names.likely_ends([one.name, other.name or ""])
    if len(rest) != 2 or len(one.cells) < MANY_ROWS or not rest[1].has_clock_values:
        return False
    stars = set(rest[0].numbers)
    return len(stars) > 2 and max(stars) == 5 and stars <= MOVIELENS_STARS
