"""The weight of each piece of evidence that two columns are the ends of the edges.

A point is roughly a doubling of the odds. Names count most, then labels that both columns share,
then position. Integers share values by chance, so for them position counts for more, and sharing
for less. Evidence that comes in degrees gets a share of the points given here. After a change, run
tests/formats/tables/test_ranking.py, which reads random tables.
"""

# For the names of a pair.
USUAL_NAMES = 20  # source and target, or gene1 and gene2
AMBIGUOUS_NAMES = 8  # start and end, which may be times
PAIRED_NAMES = 5  # the same but for a mark of the side
SOURCE_MAY_BE_DATABASE = 3  # usual names, but as in "drug, target, source"
VERTEX_WORDS = 2  # two words such as gene or user

# For the values of a pair. Only the greatest of these counts.
SOME_SHARED_LABELS = 5
MANY_SHARED_LABELS = 4  # on top of the line above
SHARED_NUMBERS = 7
SORTED_BY_SOURCE = 7
SAME_RANGE = 6
SAME_PATTERN = 2
# And in addition, for fewer loops and repeated pairs than chance would give.
SIMPLE_GRAPH = 6

# For the position of a pair.
FIRST_BEFORE_ONE_NUMBER = 7  # the first two columns that can be ends, and then a weight
FIRST_BEFORE_NUMBERS = 6
FIRST = 3
ADJACENT = 0.5

# Against a pair.
ONE_TO_ONE = 4  # a name and its id
NO_EVIDENCE = 2  # in a table that looks like two ends and then a weight
NUMBERS_AND_TEXT = 1

# Against a column, for each end that it holds true of.
FRACTIONS = 8
TIMES = 6
OTHER_NAME = 6  # that of an index, a kind of edge or a measure
EMPTY_CELLS = 4
YEARS = 3
LINE_MARKS = 6  # one or two words beside integers, as the "e" of DIMACS
FEW_WORDS_AFTER = 3  # a kind of edge
FEW_WORDS_BEFORE = 1  # a sorted list starts with few sources too
FEW_NUMBERS = 3  # a rating, a sign or a count
ROW_NUMBERS = 7
RISING_BESIDE_TEXT = 4
RISING_BESIDE_INTEGERS = 3
NEVER_REPEATS = 3

# What the totals decide.
CLEAR_LEAD = 2.5  # a reading must beat the next one by this much
WEAK_SUPPORT = 1  # less support than this is no evidence
SOUND_SUPPORT = 3  # with more, a pair may replace one that only describes it
STRONG_SUPPORT = 10  # with this, a pair is not taken for two columns of a matrix
