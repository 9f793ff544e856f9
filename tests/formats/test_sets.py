import gzip
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qcmine.errors import InputError
from qcmine.formats.sets import read_sets
from qcmine.graph.labels import Labels
from qcmine.results.lines import write_lines
from qcmine.wording import options_in


def labelled(sets):
    names, found = list(sets.labels), []
    for batch in sets.batches:
        assert batch.dtype == np.int32
        items = iter(batch.tolist())
        found += [sorted(names[next(items)] for _ in range(size)) for size in items]
    assert sets.count == len(found)
    return found


@pytest.fixture
def read(tmp_path):
    def read(*contents, size_prefixed=False, **options):
        paths = [tmp_path / f"part{number}" for number in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content)
        sets = read_sets(paths, size_prefixed, **options)
        return labelled(sets)

    return read


@pytest.mark.parametrize("labels", [b"123", b"abc"])
@pytest.mark.parametrize(
    "content",
    [
        b"1 2 3\n3 1\n",
        b"1\t2\t3\n3\t1",
        b"1,2,3\n3,1\n",
        b"1, 2, 3,\n,,\n3,,1,\n",
        b"\n  1  2 3 \t\n \n3 1 3 3\n\n",
        b"1\t2\t3\t\r\n \t \r\n3\t\t1\t\r\n",
        b"1 2 3\r3 1\r",
        b"\xef\xbb\xbf1 2 3\r\n3 1\r\n",
        b'# first, second\n"1" "2" "3"\n3 1\n',
        b'"1","2","3"\n"3","1"\n',
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(read, content, labels):
    content = content.translate(bytes.maketrans(b"123", labels))
    first, second, third = labels.decode()
    for saved in [content, gzip.compress(content), content.decode("utf-8-sig").encode("utf-16")]:
        assert read(saved) == [[first, second, third], [first, third]]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"Ann Lee\tLee, Bo\n", ["Ann Lee", "Lee, Bo"]),
        (b"Ann Lee, Bo\n", ["Ann Lee", "Bo"]),
        (b"1,2 3\n", ["1", "2", "3"]),
        (b"#a #b\n", ["#a", "#b"]),
        (b'"Big" Joe\t"a"\ta\t"\\ud800"\n', ['"Big" Joe', '"\\ud800"', "a"]),
    ],
)
def test_the_separator_is_told_from_the_file(read, content, expected):
    assert read(content) == [expected]


def test_files_share_their_labels_in_canonical_order(tmp_path):
    contents = {"one": "b 10 007\n", "empty": "", "two": "9\tb\t-1\n"}
    for name, content in contents.items():
        (tmp_path / name).write_text(content)
    sets = read_sets([tmp_path / name for name in contents], False)
    assert list(sets.labels) == ["-1", "9", "10", "007", "b"]
    assert labelled(sets) == [["007", "10", "b"], ["-1", "9", "b"]]


LABEL = st.text(st.characters(codec="utf-8", exclude_characters="\0\ufeff")) | st.text(
    '#%"\\\t\n ,a'
)


@settings(max_examples=60)
@given(st.lists(LABEL.filter(str.strip), min_size=2, unique=True))
def test_our_own_lines_read_back(tmp_path_factory, names):
    names = [*names, "", " "]
    path = tmp_path_factory.mktemp("lines") / "maximal.txt"
    with path.open("wb") as file:
        everyone = np.arange(len(names), dtype=np.int32)
        write_lines(file, [everyone[None], everyone[:-1, None]], Labels.of(names))
    sets = read_sets([path], False)
    assert labelled(sets) == [sorted(names), *([name] for name in names[:-1])]


@pytest.mark.parametrize(("separator", "stem"), [(" ", ""), ("\t", "a b"), (",", "gene")])
def test_a_long_file_is_read_whole_through_the_spool(read, separator, stem):
    rng = random.Random(0)
    sizes = [*(rng.randint(2, 20) for _ in range(5_000)), 60_000, 1]
    sets = [[f"{stem}{vertex}" for vertex in rng.sample(range(99_999), size)] for size in sizes]
    content = "\n".join(map(separator.join, sets)).encode()
    assert read(content, memory=1_000) == list(map(sorted, sets))


@pytest.mark.parametrize(
    "content",
    [b"2 7 8\n0\n1 9 \n", b"2\t7 8\n1\t9\n", b"2\t7\t8\n2\t9\t9\n", b"2,7,8\n\n1,9,9\n"],
)
def test_a_size_prefix_is_no_member(read, content):
    assert read(content, size_prefixed=True) == [["7", "8"], ["9"]]


@pytest.mark.parametrize("good", [b"2 1 2\n\n", b"2 a b\n\n"])
@pytest.mark.parametrize("bad", [b"3 1 2", b"x 1 2", b"2.5 1 2", b"1"])
def test_a_wrong_size_prefix_is_named_by_file_and_line(read, good, bad):
    with pytest.raises(InputError, match=r"(?s)part1, line 100001: .*size.*--size-prefixed"):
        read(good, good * 50_000 + bad, size_prefixed=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"1 2\n3 \0\1\2", "part0, line 2: the file is binary"),
        (b'a b\n"c d\n', "part0, line 2: a quote"),
        (gzip.compress(b"1 2\n" * 100)[:-9], "part0: the gzip archive is truncated"),
        (b"", "part0: there are no sets"),
        (b" \n\n", "part0: there are no sets"),
    ],
    ids=["binary", "stray quote", "truncated", "empty", "blank"],
)
def test_a_bad_file_is_named_without_advice_meant_for_graphs(read, content, message):
    with pytest.raises(InputError, match=message) as caught:
        read(content)
    advice = str(caught.value).splitlines()[-1]
    assert "graph" not in advice
    assert "--" not in advice


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="gone: no such"):
        read_sets([tmp_path / "gone"], False)


@pytest.mark.parametrize(
    ("content", "size_prefixed", "warns"),
    [
        (b"3 7 8 9\n2 4 5\n", False, True),
        (b"3\t7 8 9\r\n2\t4 5", False, True),
        (b"2\ta b\tc\n1\td\n", False, True),
        (b"3 7 8 9\n2 4 5\n", True, False),
        (b"3 7 8 9\n3 4 5\n", False, False),
    ],
)
def test_lines_that_start_with_their_length_give_a_warning(tmp_path, content, size_prefixed, warns):
    (tmp_path / "sets").write_bytes(content)
    sets = read_sets([tmp_path / "sets"], size_prefixed)
    assert list(map(options_in, sets.warnings)) == [[("size_prefixed", True)]] * warns
