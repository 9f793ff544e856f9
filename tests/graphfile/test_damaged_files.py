"""A damaged graph file gives the right answer or a message, and a forged one never a crash."""

import io
import json
import os
import random
import re
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from graph_files import arrays_of

from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions
from qcmine.formats.read import open_graph
from qcmine.graph.profile import profile_of
from qcmine.graphfile import archive
from qcmine.job import Job
from qcmine.search.reduced import ReducedGraph

GOOD = Path(__file__).with_name("version-1") / "links.qcg"
USES = (
    lambda file: arrays_of(file.whole()),
    lambda file: arrays_of(ReducedGraph.of(file, Job.of(1, 9)).graph),
    lambda file: arrays_of(ReducedGraph.of(file, Job.of(1, 4, containing=["gène-24"])).graph),
    lambda file: profile_of(file.degrees(), file.cores(), Job.of(1)),
)


def use(path, how=USES[0]):
    file, reading = open_graph(path, ReadOptions(), weighted=True)
    return how(file), file.digest(), reading


def forged(path, change, version=1):
    """A copy with right checksums, after `change(arrays, header)`."""
    with np.load(GOOD) as file:
        arrays = {name: file[name] for name in archive.TYPES if name in file}
        header = json.loads(file["qcmine-graph.json"])
    change(arrays, header)
    with path.open("wb") as file, zipfile.ZipFile(file, "w") as members:
        writer = archive.ArchiveWriter(file, members, version)
        for name, array in arrays.items():
            writer.add(name, len(array), [array])
        writer.finish(header)
    return path


def damaged(data, rng):
    data, kind = bytearray(data), rng.random()
    # The zip's own records are a small part of the file, so aim at them too.
    records = [found.start() for found in re.finditer(b"PK", data)] if kind < 0.3 else []
    at = rng.choice(records) + rng.randrange(22) if records else rng.randrange(len(data))
    if kind < 0.8:
        data[at] ^= 1 << rng.randrange(8)
    else:
        length = rng.choice([1, 8, 4096])
        data[at : at + length] = rng.choice([b"", bytes(length), rng.randbytes(2 * length)])
    return data


@pytest.mark.filterwarnings("error")
def test_a_damaged_file_gives_the_right_answer_or_a_message(tmp_path):
    rng, path, outcomes = random.Random(1), tmp_path / "g.qcg", Counter()
    data, right = GOOD.read_bytes(), {how: use(GOOD, how) for how in USES}
    for how in USES * 150:
        path.write_bytes(damaged(data, rng))
        try:
            assert use(path, how) == right[how]
            outcomes["right"] += 1
        except InputError as error:
            assert "g.qcg" in str(error) and str(error).replace("\n", "").isprintable()
            outcomes["refused"] += 1
    assert min(outcomes["right"], outcomes["refused"]) > 50


def test_a_truncated_file_is_called_so(tmp_path):
    path, data = tmp_path / "g.qcg", GOOD.read_bytes()
    for length in (4, *range(50, len(data), 499), len(data) - 1):
        path.write_bytes(data[:length])
        with pytest.raises(InputError, match="truncated or damaged"):
            open_graph(path, ReadOptions(skip_bad_lines=True))


@pytest.mark.filterwarnings("error")
def test_a_forged_file_gives_a_simple_graph_or_a_message(tmp_path):
    rng, outcomes = random.Random(2), Counter()

    def change(arrays, header):
        if rng.random() < 0.25:
            fields = rng.choice([header, header["source"]])
            values = [None, -1, 2**70, 1e999, "\x1b[2J", [], [[1]], {"\x1b": {}}, True]
            fields[rng.choice(list(fields))] = rng.choice(values)
            return
        array = arrays[rng.choice(list(arrays))]
        at, other = (rng.choice([0, -1, rng.randrange(len(array))]) for _ in range(2))
        values = [-1, 0, 0xC3, 2**31 - 1, -(2**63), 2**63 - 1, int(array[at]) + 1, array[other]]
        array[at] = np.array(rng.choice(values)).astype(array.dtype)

    def check(file):
        graph = rng.choice([file.whole, lambda: file.core(7), lambda: file.core_near(3, ["5"])])()
        labels = list(graph.labels)
        arcs = [(v, u) for v in range(len(labels)) for u in graph.around(v).tolist()]
        assert arcs == sorted({(u, v) for v, u in arcs if u != v})
        assert graph.weights is None or graph.weights.min(initial=0) >= 0
        USES[-1](file)

    for _ in range(300):
        try:
            *_, reading = use(forged(tmp_path / "g.qcg", change), check)
            assert "".join([*reading.notes, *reading.warnings]).isprintable()
            outcomes["graph"] += 1
        except InputError:
            outcomes["refused"] += 1
    assert min(outcomes["graph"], outcomes["refused"]) > 30


@pytest.mark.parametrize(
    ("name", "at", "value", "sign"),
    [
        ("neighbours", 0, -1, "neighbours does not fit"),
        ("neighbours", -1, 10**6, "neighbours does not fit"),
        ("neighbours", -1, 3, "not the same at both its ends"),
        ("weights", 0, 0.123, "not the same at both its ends"),
        ("weights", 0, np.nan, "weights does not fit"),
        ("cores", 20, 1, "neighbours does not fit"),
        ("starts", 5, 10**12, "starts does not fit"),
        ("label_text", 3, 0xFF, "label_text does not fit"),
    ],
)
def test_each_rule_of_the_format_is_checked(name, at, value, sign, tmp_path):
    with pytest.raises(InputError, match=sign):
        use(forged(tmp_path / "g", lambda arrays, header: arrays[name].put(at, value)))


@pytest.mark.parametrize(("reason", "sign"), [("option", "of one side"), ("whim", "its header")])
def test_false_sides_are_refused(tmp_path, reason, sign):
    def add_sides(arrays, header):
        arrays["is_left"] = np.arange(header["vertices"]) % 2
        names = {"names": ["a", "b"], "shared_label": None, "has_prefixes": False}
        header["sides"] = names | {"reason": reason}

    with pytest.raises(InputError, match=sign):
        use(forged(tmp_path / "g", add_sides))


def test_a_later_version_is_refused_and_unknown_parts_are_not(tmp_path):
    path = forged(tmp_path / "g", lambda arrays, header: header.update(colour="red"))
    with zipfile.ZipFile(path, "a") as members:
        members.writestr("colours.npy", "red")
    assert use(path) == use(GOOD)
    forged(path, lambda arrays, header: (arrays.clear(), header.clear()), version=3)
    with pytest.raises(InputError, match=r"of version 3, .*\nUpgrade qcmine"):
        use(path)


def test_a_file_that_was_zipped_again_is_refused(tmp_path):
    packed = io.BytesIO()
    with zipfile.ZipFile(GOOD) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in sorted(old.namelist()):
            new.writestr(name, old.read(name))
    (tmp_path / "g").write_bytes(packed.getvalue())
    with pytest.raises(InputError, match="is compressed"):
        use(tmp_path / "g")


def test_an_open_file_may_be_replaced_but_not_changed(tmp_path):
    path, other = tmp_path / "g", tmp_path / "other"

    def open_a_copy():
        path.write_bytes(GOOD.read_bytes())
        os.utime(path, (0, 0))
        return open_graph(path, ReadOptions(), weighted=True)[0]

    file = open_a_copy()
    other.write_bytes(b"1 2\n")
    other.replace(path)
    assert arrays_of(file.whole()) == use(GOOD)[0]
    for content in (b"", bytes(GOOD.stat().st_size)):
        file = open_a_copy()
        path.write_bytes(content)
        with pytest.raises(InputError, match="changed while it was being read"):
            file.whole()
