"""Each fixture is named after its format and holds a triangle with a light tail."""

import bz2
import codecs
import gzip
import io
import lzma
import random
import re
import zipfile
from pathlib import Path

import pytest

from qcmine.errors import InputError
from qcmine.formats.registry import FORMATS
from qcmine.formats.text import source

FIXTURES = sorted(Path(__file__).with_name("fixtures").iterdir())
EDGES = "1-2 1-3 2-3 3-4"


def each_of(files):
    return pytest.mark.parametrize("file", files, ids=lambda file: file.name)


each_fixture = each_of([file for file in FIXTURES if not FORMATS[file.stem].is_binary])
each_binary_fixture = each_of([file for file in FIXTURES if FORMATS[file.stem].is_binary])


def zipped(data, others=()):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("data/graph", *others):
            archive.writestr(name, data)
    return packed.getvalue()


PACKERS = (gzip.compress, bz2.compress, lzma.compress, zipped)
WAYS_TO_SAVE = (
    lambda text: text.encode("utf-8-sig"),
    lambda text: text.encode("utf-16"),
    lambda text: text.encode("utf-16-le"),
    lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    lambda text: text.encode("utf-32"),
    lambda text: text.replace("\n", "\r\n"),
    lambda text: text.replace("\n", "\r"),
    lambda text: text.replace("\n", "  \n"),
    lambda text: text.rstrip("\n"),
    lambda text: text + "\n\n",
    lambda text: zipped(text.encode(), ["README.txt", "__MACOSX/data/._graph", "data/.DS_Store"]),
    lambda text: gzip.compress(zipped(text.encode())),
    *(lambda text, pack=pack: pack(text.encode()) for pack in PACKERS),
)


def told(file):
    """Only Quick's format cannot be told from its content."""
    return {"format": "quick"} if file.stem == "quick" else {}


@each_fixture
def test_a_format_is_told_by_its_content_however_it_was_saved(read, file):
    for save in (str, *WAYS_TO_SAVE):
        found = read(save(file.read_text()), **told(file))
        assert (found.reading.format, found.pairs) == (file.stem, EDGES)


@each_binary_fixture
def test_a_binary_format_is_told_by_its_content_however_it_was_packed(read, file):
    for pack in (bytes, *PACKERS):
        found = read(pack(file.read_bytes()))
        assert (found.reading.format, found.pairs) == (file.stem, EDGES)


@each_fixture
@pytest.mark.parametrize("size", [1, 2, 7])
def test_the_ends_of_blocks_change_nothing(read, file, size, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 4 * size)
    text = file.read_text().replace("\n", "\r\n").encode("utf-16")
    assert read(text, format=file.stem).pairs == EDGES


@each_fixture
def test_weights_are_used_or_else_mentioned(read, file):
    text = file.read_text()
    if "0.7" in text:
        assert "all edges count" in read(text).notes
        found = read(text, min_weight=0.7)
        assert (found.pairs, found.labels) == ("1-2 1-3 2-3", ["1", "2", "3", "4"])
        assert "all edges count" not in found.notes
        assert read(text, max_weight=0.7).pairs == "2-3 3-4"
        assert read(text, weighted=True).weights["2-3"] == 0.7
    else:
        assert not read(text, **told(file)).notes
        with pytest.raises(InputError, match="no weights"):
            read(text, min_weight=0.7, **told(file))


@each_fixture
def test_mutual_keeps_the_edges_that_a_file_calls_undirected(read, file):
    is_one_way = file.name in ("edgelist.txt", "adjlist.txt", "sif.sif", "mitab.txt", "tgf.tgf")
    found = read(file.read_text(), mutual=True, **told(file))
    assert (found.pairs, found.reading.one_way_pairs) == (("", 4) if is_one_way else (EDGES, 0))
    assert found.reading.repeats == read(file.read_text(), **told(file)).reading.repeats


@pytest.mark.parametrize("pack", PACKERS)
def test_a_truncated_archive_is_reported(read, pack):
    packed = pack("".join(f"{i} {i * i}\n" for i in range(2000)).encode())
    for length in (20, len(packed) // 2, len(packed) - 3):
        with pytest.raises(InputError, match="truncated or damaged"):
            read(packed[:length], skip_bad_lines=True)


def test_a_zip_of_two_graphs_is_refused(read):
    with pytest.raises(InputError, match='"data/graph", "other"'):
        read(zipped(b"1 2\n", ["other"]))


SCRAPS = [
    *b'"|\n|\r|\t| |,|;|#|%|*|[|]|<|>|&|{|(|)|-|.|0|1|9|e|\0|\xff|\xc3\xa9|1e999|-1|nan'.split(
        b"|"
    ),
    *b"99999999999999999999|2000000000|*Matrix\n|*Arcslist\n|*Vertices 3 1\n|array|sep=;\n".split(
        b"|"
    ),
]


def damage(data, rng):
    if b"\0" in data and rng.random() < 0.7:  # keep the length, since binary formats have offsets
        changes = {rng.randrange(len(data)): rng.randrange(256) for _ in range(rng.randint(1, 3))}
        return bytes(changes.get(place, byte) for place, byte in enumerate(data))
    parts = re.split(rb"(\W)", data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(parts) + 1)
        parts[at : at + rng.choice([0, 1, 1, 2, 5, 1000])] = rng.choice(
            [[], [rng.choice(SCRAPS)], rng.choices(parts or SCRAPS, k=3)]
        )
    return b"".join(parts)


def some_options(rng, own_format):
    choices = {
        "format": [own_format, own_format, rng.choice(list(FORMATS))],
        "columns": [(1, 3), ("source", "target")],
        "header": [True, False],
        "delimiter": [",", " ", "\t"],
        "weight_column": [3, "weight"],
        "min_weight": [0.5],
        "mutual": [True],
        "label_attribute": ["label"],
    }
    options = {name: rng.choice(values) for name, values in choices.items() if rng.random() < 0.2}
    return options | {"skip_bad_lines": rng.random() < 0.5}


@each_of(FIXTURES)
@pytest.mark.filterwarnings("error")
def test_a_damaged_file_gives_a_graph_or_a_clear_error(read, file):
    rng, outcomes = random.Random(file.name), set()
    for _ in range(250):
        data = damage(file.read_bytes(), rng)
        if rng.random() < 0.05:
            data = damage(rng.choice(PACKERS)(data), rng)
        try:
            found = read(data, file.name, **some_options(rng, file.stem))
        except InputError as error:
            assert file.name in str(error) and str(error).replace("\n", "").isprintable()
            outcomes.add("error")
        else:
            assert all(found.labels) and found.notes.isprintable()
            outcomes.add("graph")
    assert outcomes == {"graph", "error"}
